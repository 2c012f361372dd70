import type { Answer } from './inspection.js';

/** An answer as JSON, in which long lists of whole numbers take a character or two each, and runs of zeros less. */
export type PackedAnswer = string;

const SHORTEST_PACKED = 64;
const BASE = 32;
/** The character codes of digits that have more to follow, and of last digits. JSON escapes none of them. */
const [MORE, LAST] = [40, 93];

export function packAnswer(answer: Answer): PackedAnswer {
  const fields = Object.entries(answer).map(([name, value]) => [name, isPackable(value) ? pack(value) : value]);
  return JSON.stringify(Object.fromEntries(fields));
}

export function unpackAnswer(packed: PackedAnswer): Answer {
  const fields = Object.entries(JSON.parse(packed) as Record<string, Partial<PackedList> | null>);
  return Object.fromEntries(
    fields.map(([name, value]) => [name, value?.digits ? unpack(value as PackedList) : value]),
  ) as unknown as Answer;
}

interface PackedList {
  length: number;
  /** Numbers in base 32, lowest digit first. A zero is followed by the length of its run. */
  digits: string;
}

function isPackable(value: unknown): value is number[] {
  const isCount = (item: unknown): boolean => Number.isSafeInteger(item) && (item as number) >= 0;
  return Array.isArray(value) && value.length >= SHORTEST_PACKED && value.every(isCount);
}

function pack(list: number[]): PackedList {
  const codes: number[] = [];
  const write = (value: number): void => {
    for (; value >= BASE; value = Math.floor(value / BASE)) codes.push(MORE + (value % BASE));
    codes.push(LAST + value);
  };
  for (let at = 0; at < list.length;) {
    const start = at++;
    write(list[start]);
    if (list[start] !== 0) continue;
    while (list[at] === 0) at++;
    write(at - start);
  }
  return { length: list.length, digits: new TextDecoder().decode(new Uint8Array(codes)) };
}

function unpack({ length, digits }: PackedList): number[] {
  const list = new Array<number>(length).fill(0);
  let place = 0;
  const read = (): number => {
    for (let value = 0, weight = 1; ; weight *= BASE) {
      const code = digits.charCodeAt(place++);
      if (!(code < LAST)) return value + (code - LAST) * weight;
      value += (code - MORE) * weight;
    }
  };
  for (let at = 0; at < length;) {
    const value = read();
    if (value === 0) at += read();
    else list[at++] = value;
  }
  return list;
}

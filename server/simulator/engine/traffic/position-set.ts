const PAGE_POSITIONS = 2 ** 17;
const MOST_LISTED = 32;

export interface Positions {
  readonly size: number;
  /** Whether the position is new. */
  add(position: number): boolean;
}

/** An empty set, for up to `most` positions. */
export function positionsFor(most: number): Positions {
  return most <= MOST_LISTED ? new PositionList() : new PositionSet();
}

class PositionList implements Positions {
  private readonly listed: number[] = [];

  get size(): number {
    return this.listed.length;
  }

  add(position: number): boolean {
    return !this.listed.includes(position) && this.listed.push(position) > 0;
  }
}

/**
 * A set of whole numbers that is small for both dense and scattered ones. Each page is a hash table of 32-bit words,
 * so nearby positions are also near in memory. A page starts with its number of words, then has pairs of key and word.
 */
class PositionSet implements Positions {
  size = 0;
  /** Most sets only ever get one position, which needs no page. */
  private first = -1;
  private pages?: Map<number, Int32Array>;
  private page?: Int32Array;
  private pageNumber = -1;

  add(position: number): boolean {
    if (this.first < 0) this.first = position;
    else if (position === this.first || !this.insert(position)) return false;
    this.size++;
    return true;
  }

  private insert(position: number): boolean {
    const pageNumber = Math.floor(position / PAGE_POSITIONS);
    const offset = (position - pageNumber * PAGE_POSITIONS) | 0;
    const pages = (this.pages ??= new Map<number, Int32Array>());
    let page = pageNumber === this.pageNumber ? this.page : pages.get(pageNumber);
    // Pages tend to fill alike, and allocating is slow.
    if (!page) pages.set(pageNumber, (page = new Int32Array(lengthFor(this.page?.[0] ?? 0))));
    else if (8 * page[0] >= 3 * page.length - 8) pages.set(pageNumber, (page = grown(page)));
    this.page = page;
    this.pageNumber = pageNumber;
    const slot = slotOf(page, (offset >>> 5) + 1);
    const bit = 1 << (offset & 31);
    if (page[slot + 1] & bit) return false;
    page[slot + 1] |= bit;
    return true;
  }
}

/** Finds the key, which is never 0, or enters it. */
function slotOf(page: Int32Array, key: number): number {
  const mask = (page.length >>> 1) - 1;
  for (let hash = Math.imul(key, 0x9e3779b1) >>> 16; ; hash++) {
    const slot = 1 + 2 * (hash & mask);
    if (page[slot] === key) return slot;
    if (page[slot] !== 0) continue;
    page[slot] = key;
    page[0]++;
    return slot;
  }
}

/** Room for so many words in a table that is at most half full. */
function lengthFor(words: number): number {
  return 1 + 2 * Math.max(4, 2 ** Math.ceil(Math.log2(2 * words + 1)));
}

function grown(old: Int32Array): Int32Array {
  const page = new Int32Array(lengthFor(2 * old[0]));
  for (let slot = 1; slot < old.length; slot += 2) {
    if (old[slot] !== 0) page[slotOf(page, old[slot]) + 1] = old[slot + 1];
  }
  return page;
}

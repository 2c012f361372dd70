/** Which codes of a float are not numbers. */
type Specials = 'ieee' | 'top is NaN' | 'negative zero is NaN' | 'none';

interface Layout {
  exponentBits: number;
  fractionBits: number;
  bias: number;
  specials: Specials;
}

const layouts = {
  float16: { exponentBits: 5, fractionBits: 10, bias: 15, specials: 'ieee' },
  bfloat16: { exponentBits: 8, fractionBits: 7, bias: 127, specials: 'ieee' },
  float8_e5m2: { exponentBits: 5, fractionBits: 2, bias: 15, specials: 'ieee' },
  float8_e4m3fn: { exponentBits: 4, fractionBits: 3, bias: 7, specials: 'top is NaN' },
  float8_e5m2fnuz: { exponentBits: 5, fractionBits: 2, bias: 16, specials: 'negative zero is NaN' },
  float8_e4m3fnuz: { exponentBits: 4, fractionBits: 3, bias: 8, specials: 'negative zero is NaN' },
  float4_e2m1fn: { exponentBits: 2, fractionBits: 1, bias: 1, specials: 'none' },
} satisfies Record<string, Layout>;

export type SmallFloat = keyof typeof layouts | 'float8_e8m0fnu';

const tables = new Map<SmallFloat, Float32Array>();

/** The values of floats of up to 16 bits, all of which 32 bits hold exactly. */
export function widenFloats(type: SmallFloat, codes: Uint8Array | Uint16Array): Float32Array {
  const table = tables.get(type) ?? tableOf(type);
  tables.set(type, table);
  const values = new Float32Array(codes.length);
  for (let at = 0; at < codes.length; at++) values[at] = table[codes[at]];
  return values;
}

function tableOf(type: SmallFloat): Float32Array {
  // A bare exponent, which has no sign and no zero.
  if (type === 'float8_e8m0fnu') {
    return Float32Array.from({ length: 256 }, (_, code) => (code === 255 ? NaN : 2 ** (code - 127)));
  }
  const layout = layouts[type];
  const length = 2 << (layout.exponentBits + layout.fractionBits);
  return new Float32Array(length).map((_, code) => valueOf(code, layout));
}

function valueOf(code: number, { exponentBits, fractionBits, bias, specials }: Layout): number {
  const signBit = 1 << (exponentBits + fractionBits);
  const sign = code & signBit ? -1 : 1;
  const magnitude = code & (signBit - 1);
  const exponent = magnitude >>> fractionBits;
  const fraction = (magnitude & ((1 << fractionBits) - 1)) / (1 << fractionBits);
  if (specials === 'ieee' && exponent === (1 << exponentBits) - 1) return fraction === 0 ? sign * Infinity : NaN;
  if (specials === 'top is NaN' && magnitude === signBit - 1) return NaN;
  if (specials === 'negative zero is NaN' && code === signBit) return NaN;
  return sign * (exponent === 0 ? fraction * 2 ** (1 - bias) : (1 + fraction) * 2 ** (exponent - bias));
}

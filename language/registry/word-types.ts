const floatBits = new Map(Object.entries({ fp8: 8, fp16: 16, fp32: 32, fp64: 64, bf16: 16 }));

export const commonTypes = ['int8', 'int16', 'int32', 'int4', 'uint8', ...floatBits.keys()];

/** The bits per word of a type, or undefined if it is none. */
export function wordBitsOf(type: string): number | undefined {
  const integer = /^u?int([1-9]\d{0,5})$/.exec(type);
  return integer ? Number(integer[1]) : floatBits.get(type);
}

/** The types worth suggesting in place of `misspelt`: those of the width that it names, if there are any. */
export function typesLike(misspelt: string): string[] {
  const width = /[1-9]\d{0,5}/.exec(misspelt)?.[0];
  const floats = [...floatBits.keys()];
  if (!width) return ['int8', 'uint8', ...floats];
  const sameWidth = floats.filter((type) => floatBits.get(type) === Number(width));
  return /^b?f/i.test(misspelt) ? (sameWidth.length > 0 ? sameWidth : floats) : [`int${width}`, `uint${width}`];
}

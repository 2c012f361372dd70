/** Splits `indices` into the smallest groups such that each of `links` lies within one. */
export function linkedGroups(indices: readonly number[], links: readonly (readonly number[])[]): number[][] {
  let groups = indices.map((index) => [index]);
  for (const link of links) {
    const joined = groups.filter((group) => intersects(group, link));
    if (joined.length > 1) groups = [...groups.filter((group) => !joined.includes(group)), joined.flat()];
  }
  return groups;
}

export function intersects(a: readonly number[], b: readonly number[]): boolean {
  return a.some((index) => b.includes(index));
}

export function indicesIn(parts: readonly { index: number }[]): number[] {
  return parts.map(({ index }) => index);
}

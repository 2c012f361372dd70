// The inner loops of the engine, in AssemblyScript. An item has a row of bits in each operand; its products are the
// bits that all those rows share. `operands` points to pairs of addresses: a panel of rows, and a list that gives each
// item's offset into that panel. Counting leaves a 32-bit key for each item, which `timeKeys` turns into a time.

function rowOf(operands: usize, operand: i32, item: i32): usize {
  const pair = operands + ((<usize>operand) << 3);
  return load<u32>(pair) + load<u32>(load<u32>(pair, 4) + (item << 2));
}

function commonWord(operands: usize, operandCount: i32, item: i32, offset: usize): u64 {
  let word: u64 = <u64>-1;
  for (let operand = 0; operand < operandCount; operand++) {
    word &= load<u64>(inline.always(rowOf(operands, operand, item)) + offset);
  }
  return word;
}

function countThree(a: usize, b: usize): u64 {
  return (
    popcnt<u64>(load<u64>(a) & load<u64>(b)) +
    popcnt<u64>(load<u64>(a, 8) & load<u64>(b, 8)) +
    popcnt<u64>(load<u64>(a, 16) & load<u64>(b, 16))
  );
}

function countBoth(bits: v128): u64 {
  return popcnt<u64>(i64x2.extract_lane(bits, 0)) + popcnt<u64>(i64x2.extract_lane(bits, 1));
}

/** A carry-save addition turns three vectors into two to count. */
function countNine(a: usize, b: usize): u64 {
  const first = v128.and(v128.load(a), v128.load(b));
  const second = v128.and(v128.load(a, 16), v128.load(b, 16));
  const third = v128.and(v128.load(a, 32), v128.load(b, 32));
  const odd = v128.xor(first, second);
  const carries = v128.or(v128.and(first, second), v128.and(odd, third));
  return (
    inline.always(countBoth(v128.xor(odd, third))) +
    (inline.always(countBoth(carries)) << 1) +
    inline.always(countBoth(v128.and(v128.load(a, 48), v128.load(b, 48)))) +
    popcnt<u64>(load<u64>(a, 64) & load<u64>(b, 64))
  );
}

/** Rows of 3 x 3 filters come in threes and nines of words. */
function countPair(a: usize, b: usize, words: i32): u64 {
  if (words === 9) return inline.always(countNine(a, b));
  if (words === 3) return inline.always(countThree(a, b));
  if (words === 1) return popcnt<u64>(load<u64>(a) & load<u64>(b));
  let count: u64 = 0;
  let left = words;
  for (; left >= 9; left -= 9, a += 72, b += 72) count += inline.always(countNine(a, b));
  for (; left >= 3; left -= 3, a += 24, b += 24) count += inline.always(countThree(a, b));
  for (; left > 0; left--, a += 8, b += 8) count += popcnt<u64>(load<u64>(a) & load<u64>(b));
  return count;
}

/** The commonest case of `countFullest`, one segment and at most two operands, with all it needs in registers. */
function countPlain(operands: usize, second: usize, items: i32, words: i32, keys: usize): u64 {
  const panelA = load<u32>(operands);
  const offsetsA = load<u32>(operands, 4);
  const panelB = load<u32>(second);
  const offsetsB = load<u32>(second, 4);
  let products: u64 = 0;
  for (let at: usize = 0, end = (<usize>items) << 2; at < end; at += 4) {
    const count = inline.always(countPair(panelA + load<u32>(offsetsA + at), panelB + load<u32>(offsetsB + at), words));
    store<u32>(keys + at, <u32>count);
    products += count;
  }
  return products;
}

/** The key is the count of an item's fullest segment. Returns the products of all items. */
export function countFullest(
  operands: usize,
  operandCount: i32,
  items: i32,
  segments: i32,
  words: i32,
  keys: usize,
): f64 {
  const other = operandCount > 1 ? 1 : 0;
  if (operandCount <= 2 && segments === 1) return <f64>countPlain(operands, operands + 8 * other, items, words, keys);
  const bytes = (<usize>words) << 3;
  const rowBytes = bytes * segments;
  let products: u64 = 0;
  for (let item = 0; item < items; item++) {
    const a = inline.always(rowOf(operands, 0, item));
    const b = inline.always(rowOf(operands, other, item));
    let most: u64 = 0;
    if (operandCount <= 2 && words === 1) {
      for (let start: usize = 0; start < rowBytes; start += 8) {
        const count = popcnt<u64>(load<u64>(a + start) & load<u64>(b + start));
        products += count;
        most = max(most, count);
      }
    } else {
      for (let start: usize = 0; start < rowBytes; start += bytes) {
        let count: u64 = operandCount <= 2 ? inline.always(countPair(a + start, b + start, words)) : 0;
        for (let offset = start; operandCount > 2 && offset < start + bytes; offset += 8) {
          count += popcnt<u64>(inline.always(commonWord(operands, operandCount, item, offset)));
        }
        products += count;
        most = max(most, count);
      }
    }
    store<u32>(keys + (item << 2), <u32>most);
  }
  return <f64>products;
}

/**
 * Takes the items `lanes` at a time; the key of such a group is the number of bits at which any has a product.
 * `union` is room for one row, all zeros. Returns the products of all items.
 */
export function countUnions(
  operands: usize,
  operandCount: i32,
  items: i32,
  lanes: i32,
  words: i32,
  keys: usize,
  union: usize,
): f64 {
  const bytes = (<usize>words) << 3;
  let products: u64 = 0;
  for (let item = 0, key = keys; item < items; key += 4) {
    for (const end = item + lanes; item < end; item++) {
      const a = inline.always(rowOf(operands, 0, item));
      const b = inline.always(rowOf(operands, operandCount > 1 ? 1 : 0, item));
      for (let offset: usize = 0; offset < bytes; offset += 8) {
        const word =
          operandCount <= 2
            ? load<u64>(a + offset) & load<u64>(b + offset)
            : commonWord(operands, operandCount, item, offset);
        products += popcnt<u64>(word);
        store<u64>(union + offset, load<u64>(union + offset) | word);
      }
    }
    let count: u64 = 0;
    for (let offset: usize = 0; offset < bytes; offset += 8) {
      count += popcnt<u64>(load<u64>(union + offset));
      store<u64>(union + offset, 0);
    }
    store<u32>(key, <u32>count);
  }
  return <f64>products;
}

/** Adds `amount` to the key of each item that has a product at the given bit. */
export function markKeys(operands: usize, operandCount: i32, items: i32, bit: i32, amount: u32, keys: usize): void {
  for (let item = 0; item < items; item++) {
    const word = inline.always(commonWord(operands, operandCount, item, (<usize>(bit >> 6)) << 3));
    store<u32>(keys + (item << 2), load<u32>(keys + (item << 2)) + amount * ((<u32>(word >> (bit & 63))) & 1));
  }
}

/**
 * Writes the time of each key from `first` on. `table` holds four doubles per key, of which three are used: time,
 * body and unfilled. Their sums are added to `totals`. Returns `count`, or else the first place whose time in the
 * table is negative.
 */
export function timeKeys(keys: usize, first: i32, count: i32, table: usize, times: usize, totals: usize): i32 {
  let timeAndBody = v128.load(totals);
  let unfilled = load<f64>(totals, 16);
  let place = first;
  for (; place < count; place++) {
    const entry = table + (load<u32>(keys + (place << 2)) << 5);
    const time = load<i64>(entry);
    if (time < 0) break;
    store<i64>(times + (place << 3), time);
    timeAndBody = f64x2.add(timeAndBody, v128.load(entry));
    unfilled += load<f64>(entry, 16);
  }
  v128.store(totals, timeAndBody);
  store<f64>(totals, unfilled, 16);
  return place;
}

/** Lists the items that have any product, in place of keys, and returns how many there are. */
export function findItems(operands: usize, operandCount: i32, items: i32, words: i32, found: usize): i32 {
  const bytes = (<usize>words) << 3;
  let count = 0;
  for (let item = 0; item < items; item++) {
    for (let offset: usize = 0; offset < bytes; offset += 8) {
      if (inline.always(commonWord(operands, operandCount, item, offset)) === 0) continue;
      store<i32>(found + (count++ << 2), item);
      break;
    }
  }
  return count;
}

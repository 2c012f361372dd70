// The inner loops of the engine, in AssemblyScript. An item has a row of bits in each operand; its products are the
// bits that all those rows share. `operands` points to pairs of addresses: a panel of rows, and a list that gives each
// item's offset into that panel.

function rowOf(operands: usize, operand: i32, item: i32): usize {
  const pair = operands + (<usize>operand << 3);
  return load<u32>(pair) + load<u32>(load<u32>(pair, 4) + (item << 2));
}

function commonWord(operands: usize, operandCount: i32, item: i32, offset: usize): u64 {
  let word = load<u64>(inline.always(rowOf(operands, 0, item)) + offset);
  for (let operand = 1; operand < operandCount; operand++) word &= load<u64>(inline.always(rowOf(operands, operand, item)) + offset);
  return word;
}

function countPair(a: usize, b: usize, bytes: usize): u64 {
  let count: u64 = 0;
  const end = a + bytes;
  for (; a + 24 <= end; a += 24, b += 24) {
    count +=
      popcnt<u64>(load<u64>(a) & load<u64>(b)) +
      popcnt<u64>(load<u64>(a, 8) & load<u64>(b, 8)) +
      popcnt<u64>(load<u64>(a, 16) & load<u64>(b, 16));
  }
  for (; a < end; a += 8, b += 8) count += popcnt<u64>(load<u64>(a) & load<u64>(b));
  return count;
}

/**
 * Writes the time of each item from `first` on. An item's key is twice the count of its fullest segment, plus one if
 * `marker` is not negative and that bit of its last word is set. `table` holds three doubles per key: time, body and
 * unfilled. `totals` gathers their sums and then the products. Returns `items`, or else the first item whose time in
 * the table is negative, and leaves its key after the totals.
 */
export function timeItems(
  operands: usize,
  operandCount: i32,
  first: i32,
  items: i32,
  segments: i32,
  segmentWords: i32,
  marker: i32,
  table: usize,
  times: usize,
  totals: usize,
): i32 {
  const bytes = <usize>segmentWords << 3;
  const rowBytes = bytes * segments;
  const second = operands + (operandCount > 1 ? 8 : 0);
  const panelA = load<u32>(operands);
  const offsetsA = load<u32>(operands, 4);
  const panelB = load<u32>(second);
  const offsetsB = load<u32>(second, 4);
  const isPlain = operandCount <= 2 && segments == 1;
  let time: f64 = 0;
  let body: f64 = 0;
  let unfilled: f64 = 0;
  let products: u64 = 0;
  let item = first;
  for (; item < items; item++) {
    const a = panelA + load<u32>(offsetsA + (item << 2));
    const b = panelB + load<u32>(offsetsB + (item << 2));
    let all: u64 = 0;
    let most: u64 = 0;
    if (isPlain) {
      all = most = inline.always(countPair(a, b, bytes));
    } else {
      for (let start: usize = 0; start < rowBytes; start += bytes) {
        let count: u64 = 0;
        if (operandCount <= 2) count = inline.always(countPair(a + start, b + start, bytes));
        else {
          for (let offset = start; offset < start + bytes; offset += 8) {
            count += popcnt<u64>(inline.always(commonWord(operands, operandCount, item, offset)));
          }
        }
        all += count;
        most = max(most, count);
      }
    }
    let key = <usize>most << 1;
    if (marker >= 0) key |= <usize>(inline.always(commonWord(operands, operandCount, item, rowBytes - 8)) >> marker) & 1;
    const entry = table + key * 24;
    const own = load<f64>(entry);
    if (own < 0) {
      store<f64>(totals, <f64>key, 32);
      break;
    }
    store<f64>(times + (item << 3), own);
    time += own;
    body += load<f64>(entry, 8);
    unfilled += load<f64>(entry, 16);
    products += all;
  }
  store<f64>(totals, load<f64>(totals) + time);
  store<f64>(totals, load<f64>(totals, 8) + body, 8);
  store<f64>(totals, load<f64>(totals, 16) + unfilled, 16);
  store<f64>(totals, load<f64>(totals, 24) + <f64>products, 24);
  return item;
}

/** Lists, as 32-bit numbers at `found`, the items that have any product, and returns how many there are. */
export function findItems(operands: usize, operandCount: i32, items: i32, words: i32, found: usize): i32 {
  const bytes = <usize>words << 3;
  let count = 0;
  for (let item = 0; item < items; item++) {
    for (let offset: usize = 0; offset < bytes; offset += 8) {
      if (inline.always(commonWord(operands, operandCount, item, offset)) == 0) continue;
      store<i32>(found + (count++ << 2), item);
      break;
    }
  }
  return count;
}

/**
 * By hand: 4 x 2 x 8 x 3 = 192 products on 2 of 4 PEs take 96 cycles. W has 24 words and comes once for each half of
 * p: 48. I has 20, and the halo stays from one half to the next. O has 32 of 16 bits. So DRAM moves
 * (48 + 20) x 8 + 32 x 16 = 1,056 bits, in 66 cycles.
 */
export const convolution = `workload Conv(P = 16) {
  index k < 4, c < 2, p < P, r < 3
  tensor W[4, 2, 3]: int8
  tensor I[2, P + 2]: int8
  tensor O[4, P]: int16
  compute O[k, p] += W[k, c, r] * I[c, p + r]
}

architecture Row {
  memory DRAM(bandwidth: 2 B/cycle, energy: 1 pJ/bit)
  memory Buffer(size: 1 KiB)
  array pe[4] {
    unit MAC(energy: 0.5 pJ)
  }
}

mapping Tiled: Conv(P: 8) on Row {
  keep W, I, O in DRAM
  for p by 4, k by 2 {
    keep W, I, O in Buffer
    parallel k over pe {
      for p, c, r {
        run MAC
      }
    }
  }
}

expect "W comes twice" Tiled.memories.DRAM.tensors.W.reads == 2 * 24
`;

/** A sparse convolution whose work grows with the square of `size`. Its loop over pixels is on line 12. */
export function convolution({ channels = 16, size = 8, memory = '' } = {}) {
  return `workload Conv(C = ${channels}, H = ${size}) {
  index k < C, c < C, p < H, q < H, r < 3, s < 3
  tensor W[C, C, 3, 3]: int8 = uniform(density: 40%)
  tensor I[C, H, H]: int8 = uniform(density: 60%)
  tensor O[C, H, H]: int16
  compute O[k, p, q] += W[k, c, r, s] * I[c, p + r - 1, q + s - 1]
}
architecture Chip { memory DRAM(${memory}) array pe[4] { array lane[8] { unit MAC } } }
/** Idle PEs take work from busy ones. */
mapping Stealing: Conv on Chip {
  keep W, I as bitmask, O in DRAM
  for p, q {
    parallel k over pe balance steal {
      parallel c, r, s over lane balance pack {
        skip zero W, I
        run MAC
      }
    }
  }
}
`;
}

/**
 * An hour or more of work on small tensors: a million million windows of 64 products, each with its own count.
 * `size` cuts it down. The loop over windows is on line 10.
 */
export function endless(size = 1_000_000) {
  return `workload Match(N = ${size}) {
  index i < N, j < N, k < 64
  tensor A[N + 63] = uniform(density: 50%)
  tensor B[N + 63] = uniform(density: 50%)
  tensor Y[N, N]
  compute Y[i, j] += A[i + k] * B[j + k]
}
architecture Lanes { array lane[8] { unit MAC } }
mapping Endless: Match on Lanes {
  for i, j {
    parallel k over lane balance pack {
      skip zero A, B
      run MAC
    }
  }
}
`;
}

/**
 * The rows of W have 4, 3, 3, 3, 1, 1, 0 and 1 non-zeros, and each PE starts with two rows. By hand, with `.` for the
 * latency of a steal and `-` for a wait:
 *
 *     cycle  0   1   2   3   4   5
 *     pe 0   k0  k0  k0  k0  -   -
 *     pe 1   k2  k2  k2  -   -   -
 *     pe 2   k4  k5  .   k3  k3  k3
 *     pe 3   k7  .   k1  k1  k1  -
 */
export const stealing = `workload Product {
  index k < 8, c < 4
  tensor W[8, 4]: int8 = [
    [1, 2, 3, 4], [5, 6, 7, 0], [1, 1, 0, 1], [2, 2, 2, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, 0, 0, 0], [0, 3, 0, 0]
  ]
  tensor I[4]: int8 = [9, 2, 3, 4]
  tensor O[8]: int16
  compute O[k] += W[k, c] * I[c]
}
architecture Row {
  memory Buffer(size: 1 KiB)
  array pe[4] { unit MAC }
}
mapping Stealing: Product on Row {
  keep W, I, O in Buffer
  parallel k over pe balance steal(latency: 1) {
    for c {
      skip zero W
      run MAC
    }
  }
}`;

/**
 * Three rounds on the two PEs of the first cluster, with two lanes each. The rows of W have 2 and 2, 4 and 1, and 3 and
 * 3 non-zeros, so the rounds take 1, 2 and 2 cycles, and only the second is uneven.
 */
export const lanes = `workload Product {
  index k < 6, c < 4
  tensor W[6, 4] = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1], [0, 1, 0, 0], [1, 1, 1, 0], [0, 1, 1, 1]]
  tensor O[6]
  compute O[k] += W[k, c]
}
architecture Chip {
  array cluster[2] {
    array pe[2] { array lane[2] { unit MAC } }
  }
}
mapping Packed: Product on Chip {
  for k by 2 {
    parallel k over pe {
      parallel c over lane balance pack {
        skip zero W
        run MAC
      }
    }
  }
}`;

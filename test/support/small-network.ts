/**
 * Two PEs take a row each. `uneven` has rows of 4 and 1 non-zeros: 4 cycles, with 5 effectual slots and 3 of imbalance,
 * and 10 B in the buffer. `narrow` has one row of 3: 3 cycles, with 3 effectual slots and 3 unfilled, and 4 B.
 * So the total is 4 + 10 x 3 = 34 cycles, and 35 of its 68 slots are effectual.
 */
export const network = `workload Sum(M = 2, K = 2, Data = uniform(density: 1)) {
  index m < M, k < K
  tensor A[M, K]: int8 = Data
  tensor Y[M]: int8
  compute Y[m] += A[m, k]
}
network Net(Repeats = 10) {
  layer uneven: Sum(K: 4, Data: [[1, 1, 1, 1], [1, 0, 0, 0]])
  layer narrow: Sum(M: 1, K: 3) times Repeats
}
`;

export const hardware = (memory = '', time = '') => `architecture Pair {
  clock 1 GHz
  memory Buffer(${memory})
  array pe[2] { unit MAC(energy: 2 pJ) }
}
mapping Rows: Sum on Pair {
  keep A, Y in Buffer
  parallel m over pe { ${time}
    for k {
      skip zero A
      run MAC
    }
  }
}
`;

export const total = 'cost Total: Net with Rows\n';

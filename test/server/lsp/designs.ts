export const workload = `workload Dot {
  index m < 2, k < 4
  tensor A[2, 4]: int8 = [[1, 1, 1, 1], [1, 0, 0, 0]]
  tensor X[4]: int8
  tensor Y[2]: int32
  compute Y[m] += A[m, k] * X[k]
}
`;

export const architecture = `architecture Pair {
  array pe[2] {
    unit MAC(energy: 1 pJ)
  }
}
`;

/** One PE has 4 products and the other 1: 4 cycles, 8 slots, of which 5 are effectual and 3 imbalance. */
export const rows = `mapping Rows: Dot on Pair {
  parallel m over pe {
    for k {
      skip zero A
      run MAC
    }
  }
}
`;

/** 8 products at 2 cycles on one PE: 16 cycles, 32 slots. 5 are effectual, 3 zero, 8 overhead and 16 unfilled. */
export const serial = `mapping Serial: Dot on Pair {
  for m, k {
    takes body + 1
    run MAC
  }
}
`;

export const design = workload + architecture + rows + serial;

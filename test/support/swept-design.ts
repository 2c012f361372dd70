/**
 * Rows have 4, 1, 1 and 2 products, which take Cost cycles each. In blocks, 1, 2 and 4 PEs need 8, 5 and 4 products'
 * time. Over Cost = 1 and 3 the mean is twice that, and the deviation √2 times. A, X and Y need 36 B.
 */
export const sweptDesign = `workload Dot {
  index m < 4, k < 4
  tensor A[4, 4]: int8 = [[1, 1, 1, 1], [1, 0, 0, 0], [0, 1, 0, 0], [1, 0, 1, 0]]
  tensor X[4]: int8
  tensor Y[4]: int32
  compute Y[m] += A[m, k] * X[k]
}
architecture Chip(PEs = 2, Size = 64 B, Cost = 1) {
  memory Buffer(size: Size)
  array pe[PEs] { unit MAC(energy: 1 pJ) }
}
mapping Rows: Dot on Chip {
  keep A, X, Y in Buffer
  parallel m over pe {
    takes body * Cost
    for k { skip zero A run MAC }
  }
}
sweep Sizes: Rows {
  vary PEs in 1, 2, 4
  vary Size in 16 B, 64 B
  average Cost in 1, 3
  collect cycles = Rows.cycles
}
`;

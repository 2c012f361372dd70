/** Rows of 4, 3, 1 and 0 non-zeros. On two PEs `blocks` takes 4 + 3 cycles, `cyclic` 4 + 1, and the dense nest 8. */
export const rows = `workload Rows(Data = [[1, 1, 1, 1], [1, 1, 1, 0], [1, 0, 0, 0], [0, 0, 0, 0]], Extra = 0) {
  index m < 4, k < 4
  tensor A[4, 4]: int8 = Data
  tensor Y[4]: int8
  compute Y[m] += A[m, k]
}
architecture Chip(PEs = 2, Policy = blocks, Size = 1 KiB, Stored = dense) {
  memory Buffer(size: Size)
  array pe[PEs] { unit MAC(energy: 1 pJ) }
}
mapping Sparse: Rows on Chip {
  keep A as Stored, Y in Buffer
  parallel m over pe balance Policy { takes body + Extra for k { skip zero A run MAC } }
}
mapping Dense: Rows on Chip {
  keep A, Y in Buffer
  parallel m over pe { for k { run MAC } }
}
`;

export const swept = (lines: string, subject = 'Sparse') => `${rows}sweep S: ${subject} {\n${lines}\n}\n`;

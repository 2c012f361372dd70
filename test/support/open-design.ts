/** 12 rows of 4 products on 3 PEs take 16 cycles at best: 3 rows at a time. By 2 or by 4, they take 24. */
export const openDesign = `workload Sum { index m < 12, k < 4 tensor A[12, 4] tensor Y[12] compute Y[m] += A[m, k] }
architecture Row { array pe[3] { unit MAC } }

mapping Open: Sum on Row {
  for m by ?(2, 3, 4) {
    parallel m over pe { for k { run MAC } }
  }
}

mapping Again = Open
`;

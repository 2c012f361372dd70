/**
 * Two stages on two units, small enough to cost by hand. For each of the 2 rows, `Scale` takes 3 and then 1 cycles on
 * the multiplier, and `Total` 2 cycles on both adders. In sequence that is 8 cycles, of 3 units.
 */
export const staged = `let twice(v) = 2 * v
format Narrow(Bits = 4) = dense(word: Bits)
workload Chain(Gain = assumed(3, "not published")) {
  index m < 2, k < 4
  let Half = Gain / 2
  tensor A[2, 4]: int8 = [[1, 2, 3, 0], [0, 0, 0, 4]]
  let G[k]: int8 = twice(Gain) + k
  tensor T[2, 4]: int8
  tensor Y[2]: int16
  compute Scale: T[m, k] += A[m, k] * G[k]
  compute Total: Y[m] += T[m, k]
}
architecture Chip {
  clock 1 GHz
  memory Buffer(energy: 0.5 pJ/bit, area: 0.25 mm2)
  unit Mul(energy: 2 pJ, static_power: 1 mW)
  unit Spare(energy: 10 pJ)
  array pe[2] { unit Add(energy: fitted(1 pJ), area: 0.5 mm2) }
}
mapping Both: Chain on Chip {
  keep A as Narrow, G, T, Y in Buffer
  for m {
    stage Scale {
      use Spare(times: sum(A[m, k] > 2 for k))
      for k { skip zero A run Mul }
    }
    stage Total {
      parallel k over pe { run Add }
    }
  }
}
network Twice { layer one: Chain times 2  layer other: Chain(Gain: 1) }
cost All: Twice with Both
`;

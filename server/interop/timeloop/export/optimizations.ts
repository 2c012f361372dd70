import type { Mapping } from '../../../../language/model/design.js';
import { isSpared, zeroTestsOf } from '../plan/zero-tests.js';
import type { Spec } from '../spec.js';
import { Notes } from '../yaml/node.js';
import { inexpressible, type FlatKeep, type FlatTest } from './flat-nest.js';
import type { ExportedLevel } from './hierarchy.js';
import type { ExportedProblem } from './problem.js';

export interface Optimizations {
  actions: { keep: FlatKeep; type: string; target: string; conditions: string[] }[];
  /** Those of the compute unit. */
  types: string[];
}

const typeOf = { skip: 'skipping', gate: 'gating' };

/** The tests of a nest, as the optimizations of the levels that serve what they spare. */
export class TestExporter {
  private readonly keeps: FlatKeep[];
  private readonly loops: number;

  constructor(
    private readonly mapping: Mapping,
    private readonly tests: FlatTest[],
    private readonly levels: ExportedLevel[],
  ) {
    this.keeps = levels.flatMap(({ keeps }) => keeps);
    this.loops = levels.flatMap(({ temporal, spatial }) => [...temporal, ...spatial]).length;
  }

  optimizations({ accesses, sparse }: ExportedProblem): Optimizations {
    const { output } = this.mapping.workload;
    const all = accesses.map(({ tensor }) => tensor);
    const operands = all.filter((tensor) => tensor !== output.tensor);
    const result: Optimizations = { actions: [], types: [] };
    const atWords = this.tests.filter((test) => test.depth === this.loops && this.sparedBy(test).length === 0);
    for (const test of this.tests) {
      const earlier = atWords.slice(0, Math.max(0, atWords.indexOf(test)));
      const left = operands.filter((tensor) => !earlier.some(({ tensors }) => tensors.includes(tensor)));
      // The unit's gating takes its cycles, as ours does.
      const gatesAll =
        test.kind === 'gate' && left.every((tensor) => test.tensors.includes(tensor) && sparse.includes(tensor));
      if (atWords.includes(test) && (gatesAll || earlier.some(({ kind }) => kind === test.kind))) {
        result.types.push(typeOf[test.kind]);
        continue;
      }
      const isServed = (tensor: number): boolean =>
        this.keeps.some((keep) => keep.tensor === tensor && keep.depth > test.depth);
      const followers = operands.filter((tensor) => test.tensors.some((other) => other !== tensor));
      const spared = this.sparedBy(test).map(({ tensor }) => tensor);
      const targets = atWords.includes(test)
        ? [...(followers.length > 0 ? followers : operands), output.tensor]
        : spared.length > 0
          ? [...new Set(spared)]
          : followers.filter(isServed).slice(0, 1);
      for (const target of targets) this.addAction(test, target, atWords.includes(test), result);
    }
    return result;
  }

  /** Refuses a test that Timeloop's rules would put somewhere else. */
  check(imported: Spec): void {
    const describe = (kind: string, depth: number, tensors: string[], spared: string[]): string =>
      JSON.stringify([kind, depth, tensors.sort(), spared.sort()]);
    const found = zeroTestsOf(imported, new Notes()).map((test, _, all) => {
      const spared = imported.nest.keeps.filter(
        (keep) => test.spared.length > 0 && keep.depth === test.depth && isSpared(imported.nest, all, keep),
      );
      return describe(
        test.kind,
        test.depth,
        test.conditions.map(({ name }) => name),
        spared.map(({ level, dataSpace }) => `${dataSpace.name} ${level.name}`),
      );
    });
    this.tests.forEach((test, place) => {
      const spared = this.sparedBy(test).map(
        (keep) => `${this.nameOf(keep.tensor)} ${this.levels.find(({ keeps }) => keeps.includes(keep))?.name}`,
      );
      const isLast = place === this.tests.length - 1;
      const wanted = describe(
        test.kind,
        test.depth,
        test.tensors.map((tensor) => this.nameOf(tensor)),
        spared,
      );
      if (found[place] === wanted && (!isLast || found.length === this.tests.length)) return;
      const advice =
        "It tests the operands together just above 'run', or a tile just above the 'keep' that this spares.";
      inexpressible(`this '${test.kind}' where it stands`, test.source, advice);
    });
  }

  private addAction(test: FlatTest, target: number, isAtWords: boolean, { actions }: Optimizations): void {
    const keep = this.keeps.findLast(({ tensor, order }) => tensor === target && order < test.order);
    const others = test.tensors.filter((tensor) => tensor !== target);
    const conditions = (isAtWords && others.length > 0 ? others : test.tensors).map((tensor) => this.nameOf(tensor));
    if (keep) actions.push({ keep, type: typeOf[test.kind], target: this.nameOf(target), conditions });
  }

  private sparedBy({ depth, order }: FlatTest): FlatKeep[] {
    return this.keeps.filter((keep) => keep.depth === depth && keep.order > order);
  }

  private nameOf(tensor: number): string {
    return this.mapping.workload.tensors[tensor].name;
  }
}

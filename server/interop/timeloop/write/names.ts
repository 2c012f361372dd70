import { Identifiers } from '../../import/source-text.js';
import type { Dimension, Level, Mesh, Named, Part, Spec } from '../spec.js';
import { excerpt, type Notes } from '../yaml/node.js';

/** An operator, and a value that `takes` and tensors would read in place of a parameter. */
const confusing = ['and', 'or', 'computed', 'body'];

/** The identifier of everything in a design. */
export class Names {
  /** Parameters, indices and definitions share their names. */
  readonly values = new Identifiers(confusing);
  private readonly given = new Map<Named, string>();
  private readonly indices = new Map<Dimension, string>();
  private readonly axes = new Map<Part, Record<keyof Mesh, string>>();

  constructor(
    private readonly spec: Spec,
    notes: Notes,
  ) {
    const { problem, machine } = spec;
    const name = (all: Named[], identifiers: Identifiers, isNoted = true): void => {
      // Names that can stay as they are go first, so that no changed one takes their place.
      for (const each of all.toSorted((a, b) => Number(/\W/.test(a.name)) - Number(/\W/.test(b.name)))) {
        const identifier = identifiers.fresh(each.name);
        this.given.set(each, identifier);
        if (isNoted && identifier !== each.name)
          notes.add(each.place, `${excerpt(each.name)} is called ${identifier}.`);
      }
    };
    const parts = [...machine.levels, machine.compute];
    name([problem, machine], new Identifiers(), false);
    name([...problem.dimensions, ...problem.coefficients], this.values);
    name(problem.dataSpaces, new Identifiers());
    name(parts, new Identifiers());
    for (const dimension of problem.dimensions) {
      const parameter = this.of(dimension);
      const lower = parameter.toLowerCase();
      this.indices.set(dimension, this.values.fresh(lower === parameter ? `${lower}_index` : lower));
    }
    const axes = new Identifiers();
    for (const part of parts) {
      const { x, y } = part.fanIn;
      const stem = part.arrayName.toLowerCase();
      const axis = (size: number, suffix: string): string =>
        size > 1 ? axes.fresh(x > 1 && y > 1 ? `${stem}_${suffix}` : stem, 'pe') : '';
      this.axes.set(part, { x: axis(x, 'x'), y: axis(y, 'y') });
    }
  }

  of(named: Named): string {
    return this.given.get(named) ?? '';
  }

  index(dimension: Dimension): string {
    return this.indices.get(dimension) ?? '';
  }

  /** An axis of the array that begins at this part. */
  axisAt(part: Part, axis: keyof Mesh): string {
    return this.axes.get(part)?.[axis] ?? '';
  }

  axisBelow(level: Level, axis: keyof Mesh): string {
    const { levels, compute } = this.spec.machine;
    return this.axisAt(levels.at(levels.indexOf(level) + 1) ?? compute, axis);
  }
}

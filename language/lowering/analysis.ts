import { AstUtils, type LangiumDocument } from 'langium';
import { checkDuplicateNames, reportDuplicate } from '../checks/duplicate-names.js';
import { hasHoles, refuseIfOpen, warnIfOpen } from '../checks/open-mapping.js';
import * as ast from '../generated/ast.js';
import type { AnyMapping, Architecture, Design, Expectation, MappedNetwork } from '../model/design.js';
import { isOpen } from '../model/holes.js';
import { withoutSilenced } from '../model/silence.js';
import type { SweepPlan } from '../model/sweep.js';
import { syntaxOf } from '../parser/parser.js';
import {
  abandon,
  contains,
  fail,
  keywordOf,
  Problems,
  rootCauseOf,
  sourceIn,
  sourceOf,
  type Problem,
} from '../problem.js';
import { findSignature } from '../registry/index.js';
import { resolve } from '../scoping/resolve.js';
import { kindOfLet, type SymbolKind, type SymbolTable } from '../scoping/symbols.js';
import { silencesOf } from '../silences.js';
import type { TensorFiles } from '../tensor-files.js';
import { declarationsOf } from '../workspace/imports.js';
import { lowerArchitecture } from './architecture.js';
import { marked, restOn, withAssumptions } from './assumptions.js';
import type { LoweredWorkload } from './computes.js';
import { checkDefinitions } from './definition.js';
import { lowerExpectation } from './expectation.js';
import { instantiate, instantiateAt, type Instance, type Template, type Use } from './instance.js';
import { checkFormatName } from './keep-format.js';
import { layersNamedBy } from './layer-list.js';
import { lowerMapping } from './mapping.js';
import { lowerNetwork, type LayerInstance } from './network.js';
import type { Subject } from './result-field.js';
import { resultScope, type Reading } from './result-scope.js';
import { costReading, type CostParts, type LoweredCost } from './sweep-reading.js';
import { lowerSweep } from './sweep.js';
import { baseOf, lowerVariant, type LoweredMapping } from './variant.js';
import { lowerWorkload } from './workload.js';

export interface Analysis {
  design: Design;
  /** The file's own sound sweeps, in order. */
  sweeps: SweepPlan[];
  /** Those of this file only, in the order of the text. */
  problems: Problem[];
}

/** Checks and lowers a parsed document whose imports are loaded. It never throws. */
export function analyse(document: LangiumDocument, symbols: SymbolTable, files: TensorFiles): Analysis {
  const lowering = new Lowering(symbols, files);
  const declarations = declarationsOf(document);
  const mappings: AnyMapping[] = [];
  const expectations: Expectation[] = [];
  const networks: MappedNetwork[] = [];
  const sweeps: SweepPlan[] = [];
  const open: NonNullable<Design['open']> = { mappings: [], networks: [], variants: [] };
  const read = new Set<Subject>();
  for (const node of declarations) {
    if (ast.isImport(node)) lowering.checkImport(node);
    else if (ast.isWorkload(node)) lowering.defaultInstance(lowering.workloadTemplate(node));
    else if (ast.isArchitecture(node)) lowering.defaultInstance(lowering.architectureTemplate(node));
    else if (ast.isNetwork(node)) lowering.defaultInstance(lowering.networkTemplate(node));
    else if (ast.isAnyMapping(node)) {
      const lowered = lowering.mapping(node);
      if (lowered && !isOpen(lowered.mapping)) mappings.push(lowered.mapping);
      else if (lowered && isOpen(lowered.mapping) && ast.isMapping(node)) open.mappings.push(lowered.mapping);
      else if (lowered) open.variants.push(node.name);
    } else if (ast.isCost(node)) {
      const network = lowering.cost(node);
      if (network) (hasHoles(network.subject) ? open.networks : networks).push(network.subject);
    } else if (ast.isLet(node)) lowering.definition(node);
    else if (ast.isFormat(node)) lowering.format(node);
    else if (ast.isSweep(node)) {
      const plan = lowering.sweep(node);
      if (plan) sweeps.push(plan);
    } else {
      const lowered = lowering.expectation(node);
      if (lowered) expectations.push(lowered.expectation);
      lowered?.subjects.forEach((subject) => read.add(subject));
    }
  }

  const syntaxProblems = syntaxOf(document).problems.map(({ range, ...problem }): Problem => ({
    severity: 'error',
    ...problem,
    source: sourceIn(document.parseResult.value, range),
  }));
  const problems = [...syntaxProblems, ...declarations.flatMap((node) => lowering.problemsOf(node))];
  problems.sort((a, b) => a.source.line - b.source.line || a.source.column - b.source.column);
  for (const own of [...mappings, ...networks]) read.delete(own);
  const importedMappings = [...read].filter((subject) => 'workload' in subject);
  const importedNetworks = [...read].filter((subject) => 'layers' in subject);
  const isAnyOpen = open.mappings.length + open.networks.length + open.variants.length > 0;
  const design = { mappings, importedMappings, networks, importedNetworks, expectations, ...(isAnyOpen && { open }) };
  const silences = symbols.imports.scopeOf(document).flatMap(silencesOf);
  if (silences.length === 0) return { design, sweeps, problems };
  return { design: { ...design, silences }, sweeps, problems: withoutSilenced(problems, silences) };
}

function isBroken(node: ast.Declaration): boolean {
  return syntaxOf(AstUtils.getDocument(node)).brokenOffsets.has(node.$cstNode?.offset ?? 0);
}

/** Lowers each declaration once, in whichever file it is. One that has any error has no value. */
class Lowering {
  private readonly outcomes = new Map<ast.Declaration, { value: unknown; problems: Problem[] }>();

  constructor(
    private readonly symbols: SymbolTable,
    private readonly files: TensorFiles,
  ) {}

  problemsOf(node: ast.Declaration): Problem[] {
    const problems = this.outcomes.get(node)?.problems ?? [];
    // A use of a definition need not repeat the definition's own error.
    return problems.filter((problem) => {
      if (!problem.cause) return true;
      const { source } = rootCauseOf(problem);
      const lets = this.symbols.imports.scopeOf(AstUtils.getDocument(node)).flatMap(declarationsOf).filter(ast.isLet);
      const owner = lets.find((each) => contains(sourceOf(each), source));
      if (owner) this.definition(owner);
      const known = owner ? (this.outcomes.get(owner)?.problems ?? []) : problems;
      return !known.some((other) => !other.cause && contains(other.source, source));
    });
  }

  checkImport(node: ast.Import): void {
    this.once(node, (problems) => {
      const error = this.symbols.imports.errorOf(node);
      if (error) problems.error('import', error, sourceOf(node, 'path'));
    });
  }

  definition(node: ast.Let): void {
    this.once(node, (problems) =>
      checkDefinitions(
        [node],
        [],
        resultScope(this.symbols, (target) => this.reading(target)),
        problems,
      ),
    );
  }

  format(node: ast.Format): void {
    this.once(node, (problems) => {
      checkDuplicateNames(node.parameters, problems);
      checkFormatName(node, this.symbols);
      if (!findSignature('format', node.name)) return;
      fail('duplicate-name', `'${node.name}' is a built-in format. Choose another name.`, sourceOf(node, 'name'));
    });
  }

  workloadTemplate(node: ast.Workload): Template<LoweredWorkload> {
    return {
      node,
      symbols: this.symbols,
      lower: (scope, problems) => lowerWorkload(node, scope, this.files, problems),
    };
  }

  architectureTemplate(node: ast.Architecture): Template<Architecture> {
    return { node, symbols: this.symbols, lower: (scope, problems) => lowerArchitecture(node, scope, problems) };
  }

  networkTemplate(node: ast.Network): Template<LayerInstance[]> {
    const templateOf = (workload: ast.Workload): Template<LoweredWorkload> => {
      const template = this.workloadTemplate(workload);
      return this.defaultInstance(template) ? template : abandon();
    };
    return { node, symbols: this.symbols, lower: (scope, problems) => lowerNetwork(node, scope, templateOf, problems) };
  }

  defaultInstance<T>(template: Template<T>): Instance<T> | undefined {
    return this.once(template.node, (problems) => instantiate(template, new Map(), problems));
  }

  mapping(node: ast.AnyMapping): LoweredMapping | undefined {
    return this.once(node, (problems) => {
      if (ast.isVariant(node)) {
        const variant = lowerVariant(node, this.mapping(baseOf(node, this.symbols)) ?? abandon(), problems);
        warnIfOpen(variant.mapping, problems);
        return variant;
      }
      const declaration = problems.attempt(() => resolve(this.symbols, 'workload', node.workload.target, node));
      const workload = declaration && problems.attempt(() => this.workloadOf(node, declaration, problems));
      const machine = problems.attempt(() => resolve(this.symbols, 'architecture', node.architecture.target, node));
      const architecture =
        machine &&
        problems.attempt(() => this.instance(this.architectureTemplate(machine), node.architecture, problems));
      if (!workload || !architecture) abandon();
      const mapping = marked(() => lowerMapping(node, { workload, architecture }, this.symbols, problems));
      warnIfOpen(mapping, problems);
      const templates = {
        workload: this.workloadTemplate(declaration),
        architecture: this.architectureTemplate(machine),
      };
      return { node, mapping, declaration, workload, architecture, templates };
    });
  }

  cost(node: ast.Cost): LoweredCost | undefined {
    return this.once(node, (problems) => {
      const network = problems.attempt(() => this.networkOf(node, problems));
      const listed = problems.each(node.mappings, (reference, position) => ({
        ...(this.mapping(resolve(this.symbols, 'mapping', reference, node)) ?? abandon()),
        source: sourceOf(node, 'mappings', position),
      }));
      if (!network) abandon();
      const reading = costReading({ node, ...network, listed }, this.symbols, problems);
      warnIfOpen(reading.subject, problems);
      return reading;
    });
  }

  expectation(node: ast.Expectation): { expectation: Expectation; subjects: Subject[] } | undefined {
    return this.once(node, (problems) => {
      const subjects: Subject[] = [];
      const read = (target: ast.Costed): Reading => {
        const reading = this.reading(target);
        refuseIfOpen(reading.subject, node);
        subjects.push(reading.subject);
        restOn(reading.subject.assumptions);
        return reading;
      };
      return { expectation: marked(() => lowerExpectation(node, resultScope(this.symbols, read), problems)), subjects };
    });
  }

  sweep(node: ast.Sweep): SweepPlan | undefined {
    const baseOf = (target: ast.Costed): LoweredMapping | LoweredCost => {
      refuseIfOpen(this.reading(target).subject, node);
      return (ast.isCost(target) ? this.cost(target) : this.mapping(target)) ?? abandon();
    };
    return this.once(node, (problems) => lowerSweep(node, baseOf, this.symbols, problems));
  }

  private workloadOf(node: ast.Mapping, declaration: ast.Workload, problems: Problems): Instance<LoweredWorkload> {
    if (!node.cost) return this.instance(this.workloadTemplate(declaration), node.workload, problems);
    const cost = resolve(this.symbols, 'cost', node.cost, node);
    // The `cost` reports the faults of its network.
    const own = new Problems();
    const layers = !isBroken(cost) && own.attempt(() => this.networkOf(cost, own).layers);
    if (!layers || own.failed) abandon();
    restOn(layers.assumptions);
    return layersNamedBy(node, declaration, layers.value)[0].workload;
  }

  private networkOf(node: ast.Cost, problems: Problems): Pick<CostParts, 'template' | 'layers'> {
    const template = this.networkTemplate(resolve(this.symbols, 'network', node.network.target, node));
    return { template, layers: this.instance(template, node.network, problems) };
  }

  private reading(target: ast.Costed): Reading {
    if (ast.isCost(target)) return this.cost(target) ?? abandon();
    const lowered = this.mapping(target) ?? abandon();
    return { subject: lowered.mapping, placeOf: () => lowered };
  }

  private instance<T>(template: Template<T>, use: Use, problems: Problems): Instance<T> {
    const withDefaults = this.defaultInstance(template) ?? abandon();
    return use.args.length === 0 ? withDefaults : instantiateAt(template, use, problems);
  }

  private once<T>(node: ast.Declaration, lower: (problems: Problems) => T): T | undefined {
    const known = this.outcomes.get(node);
    if (known) return known.value as T | undefined;
    if (isBroken(node)) return undefined;

    const problems = new Problems();
    let value: T | undefined;
    try {
      value = withAssumptions(() => problems.attempt(() => lower(problems))).value;
      if (!ast.isImport(node) && !ast.isExpectation(node)) this.checkNameIsNew(node, problems);
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      problems.error('internal', `Lacuna failed while checking this: ${cause}`, keywordOf(node));
    }
    if (problems.failed) value = undefined;
    this.outcomes.set(node, { value, problems: problems.all });
    return value;
  }

  private checkNameIsNew(node: Exclude<ast.Declaration, ast.Import | ast.Expectation>, problems: Problems): void {
    const kind = ast.isCosted(node)
      ? 'costed'
      : ast.isLet(node)
        ? kindOfLet(node)
        : (node.$type.toLowerCase() as SymbolKind);
    const namesakes = this.symbols.visible(kind, node).filter(({ name }) => name === node.name);
    const first = namesakes.find((other) => other.$container !== node.$container) ?? namesakes[0];
    if (first && first !== node) reportDuplicate(node, first, problems);
  }
}

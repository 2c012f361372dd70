import { AstUtils, type LangiumDocument } from 'langium';
import { reportDuplicate } from '../checks/duplicate-names.js';
import * as ast from '../generated/ast.js';
import type { AnyMapping, Architecture, Design, Expectation, MappedNetwork } from '../model/design.js';
import { withoutSilenced } from '../model/silence.js';
import { syntaxOf } from '../parser/parser.js';
import { abandon, keywordOf, Problems, sourceIn, sourceOf, type Problem } from '../problem.js';
import { resolve } from '../scoping/resolve.js';
import type { SymbolKind, SymbolTable } from '../scoping/symbols.js';
import { silencesOf } from '../silences.js';
import type { TensorFiles } from '../tensor-files.js';
import { declarationsOf } from '../workspace/imports.js';
import { lowerArchitecture } from './architecture.js';
import type { LoweredWorkload } from './computes.js';
import { lowerCost, type ListedMapping } from './cost.js';
import { lowerExpectation } from './expectation.js';
import { instantiate, instantiateAt, type Instance, type Template, type Use } from './instance.js';
import { lowerMapping } from './mapping.js';
import { lowerNetwork, type LayerInstance } from './network.js';
import type { Subject } from './result-field.js';
import { lowerWorkload } from './workload.js';

export interface Analysis {
  design: Design;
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
  const read = new Set<Subject>();
  for (const node of declarations) {
    if (ast.isImport(node)) lowering.checkImport(node);
    else if (ast.isWorkload(node)) lowering.defaultInstance(lowering.workloadTemplate(node));
    else if (ast.isArchitecture(node)) lowering.defaultInstance(lowering.architectureTemplate(node));
    else if (ast.isNetwork(node)) lowering.defaultInstance(lowering.networkTemplate(node));
    else if (ast.isMapping(node)) {
      const lowered = lowering.mapping(node);
      if (lowered) mappings.push(lowered.mapping);
    } else if (ast.isCost(node)) {
      const network = lowering.cost(node);
      if (network) networks.push(network);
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
  const design = { mappings, importedMappings, networks, importedNetworks, expectations };
  const silences = symbols.imports.scopeOf(document).flatMap(silencesOf);
  if (silences.length === 0) return { design, problems };
  return { design: { ...design, silences }, problems: withoutSilenced(problems, silences) };
}

/** Lowers each declaration once, in whichever file it is. One that has any error has no value. */
class Lowering {
  private readonly outcomes = new Map<ast.Declaration, { value: unknown; problems: Problem[] }>();

  constructor(
    private readonly symbols: SymbolTable,
    private readonly files: TensorFiles,
  ) {}

  problemsOf(node: ast.Declaration): Problem[] {
    return this.outcomes.get(node)?.problems ?? [];
  }

  checkImport(node: ast.Import): void {
    this.once(node, (problems) => {
      const error = this.symbols.imports.errorOf(node);
      if (error) problems.error('import', error, sourceOf(node, 'path'));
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

  mapping(node: ast.Mapping): Omit<ListedMapping, 'source'> | undefined {
    return this.once(node, (problems) => {
      const declaration = problems.attempt(() => resolve(this.symbols, 'workload', node.workload.target, node));
      const workload =
        declaration &&
        problems.attempt(() => this.instance(this.workloadTemplate(declaration), node.workload, problems));
      const architecture = problems.attempt(() => {
        const target = resolve(this.symbols, 'architecture', node.architecture.target, node);
        return this.instance(this.architectureTemplate(target), node.architecture, problems);
      });
      if (!workload || !architecture) abandon();
      const mapping = lowerMapping(node, { workload, architecture }, this.symbols, problems);
      return { node, mapping, declaration, architecture };
    });
  }

  cost(node: ast.Cost): MappedNetwork | undefined {
    return this.once(node, (problems) => {
      const layers = problems.attempt(() => {
        const target = resolve(this.symbols, 'network', node.network.target, node);
        return this.instance(this.networkTemplate(target), node.network, problems).value;
      });
      const listed = problems.each(node.mappings, (reference, position) => ({
        ...(this.mapping(resolve(this.symbols, 'mapping', reference, node)) ?? abandon()),
        source: sourceOf(node, 'mappings', position),
      }));
      return lowerCost(node, layers ?? abandon(), listed, this.symbols, problems);
    });
  }

  expectation(node: ast.Expectation): { expectation: Expectation; subjects: Subject[] } | undefined {
    return this.once(node, (problems) => {
      const subjects: Subject[] = [];
      const read = (target: ast.Costed): Subject => {
        const subject = (ast.isCost(target) ? this.cost(target) : this.mapping(target)?.mapping) ?? abandon();
        subjects.push(subject);
        return subject;
      };
      return { expectation: lowerExpectation(node, this.symbols, read, problems), subjects };
    });
  }

  private instance<T>(template: Template<T>, use: Use, problems: Problems): Instance<T> {
    const withDefaults = this.defaultInstance(template) ?? abandon();
    return use.args.length === 0 ? withDefaults : instantiateAt(template, use, problems);
  }

  private once<T>(node: ast.Declaration, lower: (problems: Problems) => T): T | undefined {
    const known = this.outcomes.get(node);
    if (known) return known.value as T | undefined;
    if (syntaxOf(AstUtils.getDocument(node)).brokenOffsets.has(node.$cstNode?.offset ?? 0)) return undefined;

    const problems = new Problems();
    let value: T | undefined;
    try {
      value = problems.attempt(() => lower(problems));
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
    const kind = ast.isCosted(node) ? 'costed' : (node.$type.toLowerCase() as SymbolKind);
    const namesakes = this.symbols.visible(kind, node).filter(({ name }) => name === node.name);
    const first = namesakes.find((other) => other.$container !== node.$container) ?? namesakes[0];
    if (first !== node) reportDuplicate(node, first, problems);
  }
}

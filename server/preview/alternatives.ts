import type { Block, Call, Mapping, Parallel } from '../../language/model/design.js';
import type { Alternative } from '../../language/model/preview.js';
import { policies, policiesWithSlack } from '../../language/registry/policies.js';
import type { Signature } from '../../language/registry/signature.js';
import type { EvaluationOptions, EvaluationService } from '../evaluation/evaluation-service.js';

/** Costs the mapping under each policy for one loop, which is a place in `Outline.loops`. */
export async function alternativesOf(
  service: Pick<EvaluationService, 'evaluate'>,
  mapping: Mapping,
  place: number,
  options: EvaluationOptions,
): Promise<Alternative[]> {
  const loop = parallelAt(mapping, place);
  const current = policyText(loop.policy, loop);
  const calls = policies.flatMap((signature) => {
    const plain = { name: signature.name, args: defaultsOf(signature) };
    if (signature.name !== loop.policy.name) return [plain];
    return current === plain.name ? [loop.policy] : [loop.policy, plain];
  });
  const mappings = calls.map((policy) => {
    if (policy === loop.policy) return mapping;
    const changed = structuredClone(mapping);
    // The edit replaces the whole call, and these are among its arguments.
    const call = { policy, estimate: undefined, reach: undefined };
    Object.assign(parallelAt(changed, place), call, dropsSlack(loop, policy.name) && { slack: undefined });
    return changed;
  });
  const design = { mappings, importedMappings: [], networks: [], importedNetworks: [], expectations: [] };
  const { mappings: outcomes } = await service.evaluate(design, options);
  return calls.map((call, at) => {
    const isCurrent = call === loop.policy;
    const problem = outcomes[at].diagnostics.find(({ severity }) => severity === 'error')?.message;
    // The figures of a design that cannot be built are no offer.
    const result = problem === undefined || isCurrent ? outcomes[at].result : undefined;
    return {
      policy: isCurrent ? current : call.name,
      isCurrent,
      dropsSlack: dropsSlack(loop, call.name),
      result,
      problem,
    };
  });
}

export function parallelAt({ name, body }: Mapping, place: number): Parallel {
  let block: Block = body;
  for (let at = 0; block.end.kind !== 'run'; at++, block = block.end.body) {
    if (at === place && block.end.kind === 'parallel') return block.end;
  }
  throw new Error(`Loop ${place} of ${name} is not a parallel.`);
}

export function dropsSlack({ slack }: Parallel, policy: string): boolean {
  return slack !== undefined && !policiesWithSlack.includes(policy);
}

function defaultsOf(signature: Signature | undefined): Call['args'] {
  const parameters = signature?.parameters.filter((parameter) => parameter.default !== undefined) ?? [];
  return Object.fromEntries(parameters.map((parameter) => [parameter.name, parameter.default]));
}

function policyText({ name, args }: Call, { estimate, reach }: Parallel): string {
  const defaults = defaultsOf(policies.find((signature) => signature.name === name));
  const given = [
    ...Object.entries(args).filter(([key, value]) => value !== undefined && value !== defaults[key]),
    ...Object.entries({ estimate, reach }).flatMap(([key, value]) => (value === undefined ? [] : [[key, '…']])),
  ];
  return given.length === 0 ? name : `${name}(${given.map(([key, value]) => `${key}: ${value}`).join(', ')})`;
}

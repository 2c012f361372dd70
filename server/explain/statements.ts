import type { AnyMapping } from '../../language/model/design.js';
import { findSignature } from '../../language/registry/index.js';
import type { AnyStep } from './derive/stages.js';
import { code, type Explanation } from './explanation.js';
import { keywordMeaning, TRAFFIC_MEANING } from './meanings.js';

/** What a statement means. One that has an error is known by its keyword alone. */
export function describeStep(keyword: string, mapping?: AnyMapping, step?: AnyStep): Explanation {
  const policy = step?.kind === 'parallel' ? findSignature('policy', step.policy.name) : undefined;
  return {
    title: code(keyword) + (mapping ? ` in ${mapping.name}` : ''),
    meaning: [
      [...keywordMeaning(keyword), ...(keyword === 'keep' ? [TRAFFIC_MEANING] : [])].join(' '),
      ...(policy ? [`${code(policy.name)}: ${policy.doc}`] : []),
    ],
    sections: [],
  };
}

import type * as ast from '../../language/generated/ast.js';
import type { NumberType, Signature, SignatureParameter } from '../../language/registry/signature.js';
import { describeDimension, dimensionWords, formatQuantity, quantityOf } from '../../language/registry/units.js';
import { wordBitsOf } from '../../language/registry/word-types.js';
import { countOf } from '../evaluation/describe.js';
import { amount, termText } from './equation.js';
import { code, type Explanation } from './explanation.js';
import type { Quantity } from '../../language/registry/units.js';

export function explainSignature({ name, doc, parameters, variadic }: Signature): Explanation {
  const names = parameters.map((parameter) => parameter.name).join(', ') + (variadic ? ', ...' : '');
  const lines = parameters.map((parameter) => [`${code(parameter.name)}: ${describeParameter(parameter)}`]);
  return { title: code(names ? `${name}(${names})` : name), meaning: [doc], sections: [{ lines }] };
}

export function explainArgument(signature: Signature, parameter: SignatureParameter): Explanation {
  const title = `${code(parameter.name)} of ${code(signature.name)}`;
  return { title, meaning: [describeParameter(parameter)], sections: [] };
}

export function explainQuantity({ value, unit = '' }: ast.NumberLiteral): Explanation | undefined {
  const [one, all] = [quantityOf(1, unit), quantityOf(value, unit)];
  if (!one || !all) return undefined;
  const [written, base] = [`${value} ${unit}`.replace(' %', '%'), quantityText(all)];
  const scale = one.value === 1 || value === 1 ? '' : `, at ${quantityText(one)} for each ${code(unit)}`;
  const meaning = `This is ${describeDimension(all.dimension)}${base === written ? '' : `: ${base}${scale}`}.`;
  return { title: code(written), meaning: [meaning], sections: [] };
}

export function explainWordType(type: string): Explanation | undefined {
  const bits = wordBitsOf(type);
  if (bits === undefined) return undefined;
  const meaning = `A word has ${countOf(bits, 'bit')}. A type sets nothing else: it neither rounds nor limits values.`;
  return { title: code(type), meaning: [meaning], sections: [] };
}

/** In base units. */
export function quantityText(quantity: Quantity): string {
  const text = formatQuantity(quantity);
  return Number.isSafeInteger(quantity.value) ? text.replace(/^\S+/, termText(amount(quantity.value))) : text;
}

function describeParameter({ doc, type, default: fallback }: SignatureParameter): string {
  const facts = [
    ...(typeof type === 'object' ? describeType(type) : []),
    ...(fallback === undefined ? [] : [`default ${fallback}`]),
  ];
  return facts.length > 0 ? `${doc} (${facts.join('; ')})` : doc;
}

function describeType({ dimension, min, max }: NumberType): string[] {
  if (dimension) return [`such as ${dimensionWords[dimension].example}`];
  return min === undefined || max === undefined ? [] : [`${min} to ${termText(amount(max))}`];
}

import type { ParameterInformation, SignatureHelp } from 'vscode-languageserver';
import type { Signature, SignatureParameter } from '../registry/signature.js';
import { dimensionWords } from '../registry/units.js';
import type { Names } from './names.js';
import { positionOfLast } from './reading/expressions.js';
import { prospectAt } from './reading/read.js';
import { commentOf, endOf, excerptOf, type Sketch } from './sketch.js';

interface Parameter {
  name: string;
  label: string;
  doc?: string;
}

/** The parameters of the call around the caret, whether of a built-in or of something that the user declared. */
export function signatureHelp(sketch: Sketch, offset: number, names: Names): SignatureHelp | undefined {
  const at = sketch.tokens.findIndex((token) => endOf(token) >= offset);
  const key = at >= 0 && sketch.tokens[at + 1]?.image === ':' ? sketch.tokens[at] : undefined;
  const isOnKey = key !== undefined && key.startOffset <= offset;
  const { call, site } = prospectAt(sketch, isOnKey ? key.startOffset : offset);
  if (!call || !site) return undefined;
  const { signature, callee, args } = call;
  const declared = names.calleeOf(call, site);
  if (!signature && !declared) return undefined;

  const parameters: Parameter[] = signature
    ? builtInParameters(signature)
    : names.parametersOf(call, site).map((parameter) => ({
        name: parameter.name,
        label: excerptOf(parameter.declaration.file, parameter.token, parameter.last),
        doc: commentOf(parameter),
      }));
  const name = isOnKey ? key.image : args.at(-1)?.key;
  const isByName = name !== undefined || args.some((argument) => argument.key);
  const position = positionOfLast(call);
  const active = isByName ? parameters.findIndex((parameter) => parameter.name === name) : position;

  let start = callee.length + 1;
  const information = parameters.map(({ label, doc }): ParameterInformation => {
    const span: [number, number] = [start, start + label.length];
    start += label.length + ', '.length;
    return { label: span, documentation: doc && { kind: 'markdown', value: doc } };
  });
  const doc = signature?.doc ?? (declared && commentOf(declared));
  const label = `${callee}(${parameters.map((parameter) => parameter.label).join(', ')})`;
  return {
    signatures: [{ label, parameters: information, documentation: doc && { kind: 'markdown', value: doc } }],
    activeSignature: 0,
    // One past the last marks none.
    activeParameter: active < 0 ? parameters.length : active,
  };
}

function builtInParameters({ parameters, variadic }: Signature): Parameter[] {
  return parameters.map((parameter, at) => {
    const { name, default: fallback, optional } = parameter;
    const suffix =
      variadic && at === parameters.length - 1 ? '…' : optional ? '?' : fallback === undefined ? '' : ` = ${fallback}`;
    return { name, label: name + suffix, doc: describeParameter(parameter) };
  });
}

export function labelOf(signature: Signature): string {
  const labels = builtInParameters(signature).map(({ label }) => label);
  return labels.length > 0 ? `${signature.name}(${labels.join(', ')})` : signature.name;
}

export function describeParameter({ doc, type }: SignatureParameter): string {
  if (typeof type === 'string') return doc;
  if (type.dimension) return `${doc} For example \`${dimensionWords[type.dimension].example}\`.`;
  return type.min !== undefined && type.max !== undefined ? `${doc} From ${type.min} to ${type.max}.` : doc;
}

import { BOOL, DOUBLE, FLOAT, FLOAT16, INT32, INT64, onnxTypes, roundToEven, UINT8 } from '../element-types.js';
import { broadcastView, pick } from '../view.js';
import { broadcast, each, type Inferred, type Operation, type Rule, type Rules } from './operation.js';
import { floor, floorDivide, larger, minus, plus, ratio, times, valueOf, type Size } from './size.js';

type Formula = (operands: Size[], whole: boolean) => Size | undefined;

const negated = (a: Size): Size => times(a, -1);
const truncated = (a: Size): Size => (valueOf(a) < 0 ? negated(floor(negated(a))) : floor(a));
const quotient = (a: Size, b: Size): Size =>
  valueOf(a) < 0 !== valueOf(b) < 0 ? negated(floorDivide(negated(a), b)) : floorDivide(a, b);
const ofNumbers =
  (apply: (a: number, b: number) => number): Formula =>
  (operands) =>
    operands.every((operand) => typeof operand === 'number') ? apply(operands[0], operands[1]) : undefined;
const test = (holds: (a: number, b: number) => boolean): Rule =>
  elementwise((operands) => Number(holds(valueOf(operands[0]), valueOf(operands[1] ?? 0))), BOOL);

/** `formula` follows the arithmetic that models do on shapes. */
function elementwise(formula?: Formula, type?: number, arity = 1): Rule {
  return (operation) => {
    operation.input(arity - 1);
    const inputs = operation.inputs();
    // Before version 7, the second operand was fitted to the first.
    const shape = operation.number('broadcast', 0) ? inputs[0].shape : broadcast(...inputs.map(({ shape }) => shape));
    const own = type ?? inputs[inputs.length - 1].type;
    const values = (): Size[] | undefined => {
      const operands = inputs.map((input) => {
        const all = input.values?.();
        return all && pick(all, broadcastView(input.shape.map(valueOf), shape.map(valueOf)));
      });
      if (!formula || !operands.every((operand) => operand !== undefined)) return undefined;
      const results = operands[0].map((_, at) => {
        const elements = operands.map((operand) => operand[at]);
        const result = formula(elements, onnxTypes[own]?.range !== undefined);
        return own === FLOAT && typeof result === 'number' ? Math.fround(result) : result;
      });
      return results.every((result) => result !== undefined) ? results : undefined;
    };
    return { shape, type: own, values };
  };
}

const binary = (formula: Formula): Rule => elementwise(formula, undefined, 2);

function cast(operation: Operation, type: number): Inferred {
  const input = operation.input(0);
  const wide = type === INT32 || type === INT64;
  const kept = [input.type, FLOAT, FLOAT16, DOUBLE].includes(type) || (wide && onnxTypes[input.type]?.range);
  if (kept) return { shape: input.shape, type, view: 'same' };
  if (!wide && type !== BOOL) return { shape: input.shape, type };
  const convert = (value: Size): Size => (type === BOOL ? Number(valueOf(value) !== 0) : truncated(value));
  return { shape: input.shape, type, values: () => input.values?.()?.map(convert) };
}

function quantized(operation: Operation, bits: Size | undefined, signed: boolean): Inferred {
  const valid = typeof bits === 'number' && Number.isInteger(bits) && bits >= 1 && bits <= 64;
  return { shape: operation.shape(), levels: valid ? `${signed ? '' : 'u'}int${bits}` : undefined };
}

export const elementwiseRules: Rules = {
  ...each(
    `Acos Acosh Asin Asinh Atan Atanh BatchNormalization BiasGelu BitwiseNot Celu Clip Cos Cosh CumProd CumSum Elu
    Erf Exp EyeLike FastGelu Gelu GroupNorm GroupNormalization HardSigmoid HardSwish Hardmax ImageScaler
    InstanceNormalization LRN LayerNormalization LeakyRelu Log LogSoftmax LpNormalization MeanVarianceNormalization
    Mish MultiThreshold PRelu QLinearLeakyRelu QLinearSigmoid QLinearSoftmax QuickGelu RMSNormalization
    RandomNormalLike RandomUniformLike Relu ReverseSequence RotaryEmbedding Scatter ScatterElements ScatterND Selu
    Shrink Sigmoid Sign SimplifiedLayerNormalization Sin Sinh Softmax Softplus Softsign Swish Tan Tanh TensorScatter
    ThresholdedRelu Trilu Trunc`,
    (operation) => ({ shape: operation.shape() }),
  ),
  ...each('SkipLayerNormalization SkipSimplifiedLayerNormalization', (operation) => {
    const shape = operation.shape(0, 1);
    const statistic = { shape: [...shape.slice(0, -1), 1] };
    return [{ shape }, statistic, statistic, { shape }];
  }),
  ...each('Mean BitShift BitwiseAnd BitwiseOr BitwiseXor', elementwise()),
  ...each('IsNaN IsInf', elementwise(undefined, BOOL)),
  ...each('QLinearAdd QLinearMul', (operation) => ({ shape: broadcast(operation.shape(0), operation.shape(3)) })),
  ...each(
    'Add Sum',
    elementwise((operands) => operands.reduce(plus)),
  ),
  Sub: binary(([a, b]) => minus(a, b)),
  Mul: binary(([a, b]) => times(a, b)),
  Div: binary(([a, b], whole) => (whole ? quotient(a, b) : ratio(a, b))),
  Mod: (operation) =>
    binary(([a, b]) => minus(a, times(b, (operation.number('fmod', 0) ? quotient : floorDivide)(a, b))))(operation),
  Pow: (operation) => elementwise(ofNumbers(Math.pow), operation.input(0).type, 2)(operation),
  Max: elementwise((operands) => operands.reduce(larger)),
  Min: elementwise((operands) => negated(operands.map(negated).reduce(larger))),
  Neg: elementwise(([a]) => negated(a)),
  Abs: elementwise(([a]) => (valueOf(a) < 0 ? negated(a) : a)),
  Floor: elementwise(([a]) => floor(a)),
  Ceil: elementwise(([a]) => negated(floor(negated(a)))),
  Round: elementwise(ofNumbers(roundToEven)),
  Sqrt: elementwise(ofNumbers(Math.sqrt)),
  Reciprocal: elementwise(([a]) => ratio(1, a)),
  Where: elementwise(([condition, a, b]) => (valueOf(condition) ? a : b), undefined, 3),
  Equal: test((a, b) => a === b),
  Less: test((a, b) => a < b),
  LessOrEqual: test((a, b) => a <= b),
  Greater: test((a, b) => a > b),
  GreaterOrEqual: test((a, b) => a >= b),
  And: test((a, b) => a !== 0 && b !== 0),
  Or: test((a, b) => a !== 0 || b !== 0),
  Xor: test((a, b) => a !== b),
  Not: test((a) => a === 0),
  Cast: (operation) => cast(operation, operation.number('to', FLOAT)),
  CastLike: (operation) => cast(operation, operation.input(1).type),
  Identity: (operation) => ({ shape: operation.shape(), view: 'same' }),
  Dropout: (operation) => [
    { shape: operation.shape(), view: 'same' },
    { shape: operation.shape(), type: BOOL },
  ],
  QuantizeLinear: (operation) => ({
    shape: operation.shape(),
    type: operation.has(2) ? operation.input(2).type : operation.number('output_dtype', 0) || UINT8,
  }),
  DequantizeLinear: (operation) => ({
    shape: operation.shape(),
    type: operation.number('output_dtype', 0) || operation.input(1).type,
    levels: onnxTypes[operation.input(0).type]?.word,
  }),
  DynamicQuantizeLinear: (operation) => [
    { shape: operation.shape(), type: UINT8 },
    { shape: [], type: FLOAT },
    { shape: [], type: UINT8 },
  ],
  ...each('Quant IntQuant', (operation) =>
    quantized(operation, operation.input(3).values?.()?.[0], operation.number('signed', 1) !== 0),
  ),
  BipolarQuant: (operation) => quantized(operation, 1, true),
  EmbedLayerNormalization: (operation) => [
    { shape: [...operation.shape(0), operation.shape(2, 2)[1]], type: operation.input(2).type },
    { shape: operation.shape(0, 1).slice(0, 1), type: INT32 },
  ],
  Size: (operation) => ({ shape: [], type: INT64, values: () => [operation.shape().reduce(times, 1)] }),
};

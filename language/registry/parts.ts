import type { NumberType, Signature, SignatureParameter } from './signature.js';

const bandwidth: NumberType = { dimension: 'bandwidth', positive: true };
const energyPerBit: NumberType = { dimension: 'energyPerBit', min: 0 };

function optional(name: string, type: NumberType, doc: string): SignatureParameter {
  return { name, doc, type, optional: true };
}

const upkeep = [
  optional(
    'static_power',
    { dimension: 'power', min: 0 },
    'What one instance draws all the time, used or not. An energy per cycle needs no clock.',
  ),
  optional('area', { dimension: 'area', min: 0 }, 'The area of one instance.'),
];

export const memory: Signature = {
  name: 'memory',
  doc: 'Holds tiles. There is one instance for each PE of the arrays around it.',
  parameters: [
    optional('size', { dimension: 'size', min: 1 }, 'What one instance holds; unlimited if absent.'),
    optional('bandwidth', bandwidth, 'Reads plus writes of one instance; unlimited if absent.'),
    optional('read_bandwidth', bandwidth, 'A limit on reads and drains alone.'),
    optional('write_bandwidth', bandwidth, 'A limit on fills and updates alone.'),
    { name: 'energy', doc: 'Per bit read or written.', type: energyPerBit, default: 0 },
    optional('read_energy', energyPerBit, 'Replaces `energy` for reads and drains.'),
    optional('write_energy', energyPerBit, 'Replaces `energy` for fills and updates.'),
    ...upkeep,
  ],
};

export const unit: Signature = {
  name: 'unit',
  doc: 'Computes one product per cycle.',
  parameters: [
    { name: 'energy', doc: 'Per product executed, and per `use`.', type: { dimension: 'energy', min: 0 }, default: 0 },
    ...upkeep,
  ],
};

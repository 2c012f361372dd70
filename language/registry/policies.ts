import { positiveWhole, type Signature, type SignatureParameter } from './signature.js';

const estimate: SignatureParameter = {
  name: 'estimate',
  doc: 'The time that the policy takes an item to have, rounded up; the true time if absent. It may read tensors.',
  type: 'any',
  optional: true,
};

export const policies: Signature[] = [
  { name: 'blocks', doc: 'Gives each PE one stretch of ceil(items / PEs) consecutive items.', parameters: [] },
  { name: 'cyclic', doc: 'Deals the items round the PEs, one at a time.', parameters: [] },
  { name: 'pack', doc: 'Drops the items that take no time, and runs the others in lock-step waves.', parameters: [] },
  { name: 'queue', doc: 'Hands the next item to whichever PE becomes free first.', parameters: [estimate] },
  { name: 'longest_first', doc: 'A queue whose items are sorted from longest to shortest.', parameters: [estimate] },
  {
    name: 'fold',
    doc: 'Sorts the items from longest to shortest, and deals them back and forth.',
    parameters: [estimate],
  },
  {
    name: 'steal',
    doc: 'Begins like `blocks`; an idle PE then takes the last waiting item of the PE that has most left.',
    parameters: [
      {
        name: 'group',
        doc: 'How many neighbouring PEs steal from each other; all of them if absent.',
        type: positiveWhole,
        optional: true,
      },
      {
        name: 'latency',
        doc: 'Cycles added to a stolen item.',
        type: { dimension: 'cycles', whole: true, min: 0 },
        default: 0,
      },
      {
        name: 'reach',
        doc: "By thief and victim: the share of the victim's items, from their end, that the thief may take.",
        type: 'tensor',
        optional: true,
      },
      {
        name: 'moves',
        doc: 'The most items that a group can move in one cycle; any number if absent. Other thieves wait.',
        type: positiveWhole,
        optional: true,
      },
    ],
  },
];

/** Slack needs each PE's items to be known without running them. */
export const policiesWithSlack = ['blocks', 'cyclic'];

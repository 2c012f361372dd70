import { describe, expect, it } from 'vitest';
import { formatArea, formatPower } from '../../language/format.js';
import { quantityOf } from '../../language/registry/units.js';
import { check, gemv, lower, withParts } from './check.js';

async function architectureOf(parts: string) {
  const text = `${gemv}\n${withParts(`${parts} unit Idle`)}\nmapping Main: Gemv on Chip { for m, k { run Idle } }`;
  return (await lower(text)).mappings[0].architecture;
}

describe('static power and area', () => {
  it('become picojoules per cycle and square millimetres', async () => {
    const { memories, units } = await architectureOf(
      'memory M(static_power: 2 pJ/cycle, area: 500 um2) unit U(static_power: 50 mW, area: 8 mm2) clock 200 MHz',
    );
    expect(memories[0]).toMatchObject({ staticPjPerCycle: 2, areaMm2: 0.0005 });
    expect(units[0]).toMatchObject({ staticPjPerCycle: 250, areaMm2: 8 });
    expect(units[1]).not.toHaveProperty('areaMm2');
  });

  it('have units, and are shown in them', () => {
    expect(quantityOf(3, 'W')).toEqual(quantityOf(3, 'J/s'));
    expect([0.0487, 2e-6, 0].map(formatPower)).toEqual(['48.7 mW', '2 µW', '0 W']);
    expect([8, 0.0005].map(formatArea)).toEqual(['8 mm²', '500 µm²']);
  });

  it.each([
    [
      'unit U(static_power: «1 W»)',
      'clock',
      '1 W is a power, but the architecture has no clock. ' +
        "Add a line such as 'clock 1 GHz', or give an energy per cycle, such as 2 pJ/cycle.",
    ],
    [
      'unit U(static_power: «2 pJ»)',
      'dimension',
      "'static_power' must be a power, such as 50 mW, but 2 pJ is an energy.",
    ],
    ['memory M(area: «4»)', 'dimension', "'area' must be an area, such as 0.5 mm2, but 4 is a plain number."],
    ['memory M(area: «-1 mm2»)', 'value', "'area' must be at least 0, but is -1 mm2."],
  ])('refuse %s', (part, code, message) => check(withParts(part), code, message));
});

describe('the energy table', () => {
  // At 0.9 V a gate takes 0.69885 at 45 nm, 1.05835 at 65, 0.45714 at 32 and 0.20079 at 20.
  const at65 = 1.05835 / 0.69885;
  const at28 = (0.45714 * (0.20079 / 0.45714) ** (Math.log(32 / 28) / Math.log(32 / 20))) / 0.69885;

  it.each([
    ['mac_energy(8)', 0.2 + 0.1],
    ['mac_energy(8, sum_bits: 8)', 0.2 + 0.03],
    ['mac_energy(16)', Math.sqrt(0.2 * 3.1) + 0.1],
    ['mac_energy(32, float: 1)', 3.7 + 0.9],
    ['mac_energy(16, float: 1, sum_bits: 32, node: 65)', (1.1 + 0.9) * at65],
    ['add_energy(16, float: 1, node: 28)', 0.4 * at28],
    ['sram_energy(32 KiB) * 64 bit', 20],
    ['sram_energy(16 KiB, 65) * 64 bit', Math.sqrt(10 * 20) * at65],
    ['dram_energy() * 64 bit', 1300],
  ])('gives %s', async (call, picojoules) => {
    expect((await architectureOf(`unit U(energy: ${call})`)).units[0].energyPj).toBeCloseTo(picojoules, 4);
  });

  it.each([
    ['«mac_energy»(4)', 'integer operations from 8 bits to 32 bits, not 4 bits'],
    ['«add_energy»(8, float: 1)', 'floating-point operations from 16 bits to 32 bits, not 8 bits'],
    ['«mac_energy»(8, node: 5)', 'nodes from 7 nm to 130 nm, not 5 nm'],
    ['«sram_energy»(2 MiB) * 1 bit', 'SRAMs from 8 KiB to 1 MiB, not 2 MiB'],
  ])('refuses %s', (call, range) =>
    check(withParts(`unit U(energy: ${call})`), 'value', `The table covers ${range}. Give a figure of your own.`),
  );
});

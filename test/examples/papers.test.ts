import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { designFolders } from '../../scripts/lib/design-folders.js';
import { inRepository } from '../../scripts/lib/paths.js';
import { evaluateFiles } from '../../server/cli/commands.js';
import { findFiles } from '../../server/cli/find-files.js';
import { pathOf } from '../../server/cli/sources.js';
import { EvaluationService } from '../../server/evaluation/evaluation-service.js';
import { leavesRead } from '../../server/evaluation/expectations.js';
import { idOf, openingOf, papersPage } from './papers-page.js';

/** The checks that each folder must have. A check's id is the first word of its label. */
const requiredChecks: Record<string, string> = {
  'block-compression': 'B2 B3 B7 B8 B9',
  classics: '',
  crane: 'C1 C2 C3 C5 C6 C7 C10 C11',
  'dense-sparse': 'D1 D2 D3 D4',
  esact: 'S1 S2 S3 S5 S7 S8 S9 S10',
  flightllm: 'fl-2 fl-3 fl-4 fl-6 fl-7 fl-8',
  'hgr-3dcnn': 'H4 H6 H8 H9 H11',
  lapa: 'A1 A2 A5 A8',
  lutein: 'L2 L3 L5 L6 L8 L9',
  masr: 'A1 A3 A6 A7 A8 A9 A10 A11',
  mvq: 'mvq-1 mvq-3 mvq-6 mvq-7 mvq-10 mvq-11',
  'nm-fpga': 'nm-1 nm-2 nm-3 nm-4 nm-7 nm-8',
  'nullhop-thesis': 'N1 N3 N8 N9 N10',
  pcnn: 'P3 P5 P6 P9 P10',
  procrustes: 'P1 P5 P6 P7 P9 P11',
  'pt-ks-thesis': 'K1 K7 K8 K9',
  'redundancy-free': 'C1 C2 C3 C4 C5',
  sas: 'sas-1 sas-2 sas-4 sas-7 sas-8',
  'scalpel-thesis': 'A-1 A-2 A-5 B-3 B-4 B-5 B-6 C-1 C-2 C-4 C-5',
  tasd: 'tasd-1 tasd-2 tasd-3 tasd-6 tasd-7 tasd-8 tasd-9',
  'tile-wise': 'tw-3 tw-5 tw-6 tw-7 tw-8 tw-9',
  'twin-pe-thesis': 'A-1 A-5 B-1 B-2 B-4 C-1 C-2 C-3 C-6 D-1 D-2',
  ucnn: 'U1 U2 U4 U5 U6 U7 U8 U9',
  zcomp: 'Z1 Z2 Z5 Z6 Z7 Z10',
};

const folders = designFolders(inRepository('examples'));
const service = new EvaluationService(inRepository('dist/worker.js'));
afterAll(() => service.dispose());

async function check({ name, path }: (typeof folders)[number]) {
  const files = findFiles([path]);
  const link = relative(inRepository('docs'), path).replaceAll('\\', '/');
  return { name, link, files, ...(await evaluateFiles(service, files, {})) };
}

const checks = new Map<string, ReturnType<typeof check>>();
function checkOnce(folder: (typeof folders)[number]) {
  const checked = checks.get(folder.name) ?? check(folder);
  checks.set(folder.name, checked);
  return checked;
}

test('every design is there', () =>
  expect(folders.map(({ name }) => name).sort()).toEqual(Object.keys(requiredChecks).sort()));

for (const folder of folders) {
  test(`${folder.name} meets its checks`, async () => {
    const { files, diagnostics, expectations } = await checkOnce(folder);
    expect(diagnostics.map(({ source, message }) => `${pathOf(source.file)}:${source.line}: ${message}`)).toEqual([]);
    const labelsOf = (outcomes: typeof expectations) => outcomes.map(({ expectation }) => expectation.label);
    expect(labelsOf(expectations.filter(({ passed, isKnownDifference }) => !passed && !isKnownDifference))).toEqual([]);
    const constant = expectations.filter(({ expectation }) => leavesRead(expectation).length === 0);
    expect(labelsOf(constant), 'checks that read nothing of a mapping').toEqual([]);

    const ids = expectations.map(({ expectation }) => idOf(expectation));
    const required = requiredChecks[folder.name]?.match(/\S+/g) ?? [];
    expect(ids.length).toBeGreaterThan(0);
    expect(
      required.filter((id) => !ids.includes(id)),
      'missing checks',
    ).toEqual([]);
    expect(files.map((file) => openingOf(readFileSync(file, 'utf8'))).join(''), 'an opening comment').not.toBe('');
  });
}

test('docs/papers.md is up to date', { timeout: 20 * 60_000 }, async () => {
  const checked = [];
  for (const folder of folders) checked.push(await checkOnce(folder));
  await expect(papersPage(checked)).toMatchFileSnapshot(inRepository('docs/papers.md'));
});

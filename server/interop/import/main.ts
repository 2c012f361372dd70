// A bundle of its own, so that only `import` and `export` pay for reading it.
import { importOnnx } from '../onnx/import-onnx.js';
import { importScaleSim } from '../scalesim/import-scalesim.js';
import { importTimeloop } from '../timeloop/import-timeloop.js';
import type { Importer } from './importer.js';

export { exportTimeloop } from '../timeloop/export-timeloop.js';

export const importers = { onnx: importOnnx, timeloop: importTimeloop, scalesim: importScaleSim } satisfies Record<
  string,
  Importer
>;

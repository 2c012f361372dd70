import { ImportError, type ImportNote } from '../import/importer.js';
import { countIn, excerpt, linesOf } from '../import/input-text.js';

const dataflows = ['os', 'ws', 'is'] as const;
export type Dataflow = (typeof dataflows)[number];

export interface Config {
  name: string;
  rows: number;
  columns: number;
  dataflow: Dataflow;
  /** Whether the N:M column of the topology counts. */
  isSparse: boolean;
  notes: ImportNote[];
}

type Settings = Map<string, { value: string; line: number }>;

/** Reads SCALE-Sim's INI file. Its keys differ across sections, so those are not needed. */
export function readConfig(file: string): Config {
  const settings = settingsIn(file);
  const notes: ImportNote[] = [];
  const note = (key: string, message: string): number => notes.push({ file, line: settings.get(key)?.line, message });
  const read = <Value>(
    key: string,
    fallback: Value,
    parse: (text: string) => Value | undefined,
    rule: string,
  ): Value => {
    const setting = settings.get(key.toLowerCase());
    if (!setting) return fallback;
    const value = parse(setting.value.toLowerCase());
    if (value !== undefined) return value;
    throw new ImportError(`${key} must be ${rule}, but is ${excerpt(setting.value)}.`, file, setting.line);
  };
  const flag = (key: string): boolean => read(key, false, truthIn, 'true or false');
  const config = {
    name: settings.get('run_name')?.value || 'Systolic',
    rows: read('ArrayHeight', 32, countIn, 'a positive whole number'),
    columns: read('ArrayWidth', 32, countIn, 'a positive whole number'),
    dataflow: read<Dataflow>('Dataflow', 'ws', (text) => dataflows.find((one) => one === text), 'os, ws or is'),
    isSparse: flag('SparsitySupport'),
    notes,
  };

  const needed = { ArrayHeight: config.rows, ArrayWidth: config.columns, Dataflow: config.dataflow };
  const missing = Object.entries(needed).filter(([key]) => !settings.has(key.toLowerCase()));
  if (missing.length === 3 && !settings.has('run_name')) {
    throw new ImportError('It sets none of ArrayHeight, ArrayWidth and Dataflow. The config comes first.', file);
  }
  for (const [key, value] of missing) note(key, `${key} is not set, so it is taken to be ${value}.`);
  const size = [...settings.keys()].find((key) => key.includes('sramsz'));
  if (size) note(size, 'The SRAMs have no size here, and DRAM traffic is left out: SCALE-Sim has no tiles to import.');
  if (settings.get('interfacebandwidth')?.value.toLowerCase() === 'user') {
    note('interfacebandwidth', 'Stalls for bandwidth are left out, so the cycles are those of CALC mode.');
  }
  if (config.isSparse && flag('OptimizedMapping')) {
    note('optimizedmapping', "Random ratios for each row are left out: each layer has its topology's N:M.");
  }
  for (const key of ['IfmapCustomLayout', 'FilterCustomLayout', 'UseRamulatorTrace'].filter(flag)) {
    note(key.toLowerCase(), `${key} has no equivalent, so its stalls are left out.`);
  }
  return config;
}

function truthIn(text: string): boolean | undefined {
  return /^(true|yes|on|1)$/.test(text) || (/^(false|no|off|0)$/.test(text) ? false : undefined);
}

function settingsIn(file: string): Settings {
  const settings: Settings = new Map();
  linesOf(file).forEach((text, place) => {
    const at = text.search(/[:=]/);
    const key = text.slice(0, Math.max(0, at)).trim().toLowerCase();
    if (!/^\w+$/.test(key)) return;
    const [written] = text.slice(at + 1).split(/\s[#;]/);
    const value = written.trim().replace(/^(["'])(.*)\1$/, '$2');
    const earlier = settings.get(key);
    if (earlier && earlier.value !== value) {
      throw new ImportError(`${text.slice(0, at).trim()} has another value on line ${earlier.line}.`, file, place + 1);
    }
    settings.set(key, { value, line: place + 1 });
  });
  return settings;
}

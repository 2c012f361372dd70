import type { Generator } from './generator.js';
import { nm } from './nm.js';
import { skewed } from './skewed.js';
import { uniform } from './uniform.js';

export const generators: Record<string, Generator> = { uniform, skewed, nm };

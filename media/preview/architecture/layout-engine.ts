import type { ELK } from 'elkjs/lib/elk-api.js';

let engine: Promise<ELK> | undefined;

/** elkjs is many times the size of the rest of the page, so it starts only once a diagram is needed. */
export function layoutEngine(): Promise<ELK> {
  return (engine ??= import('elkjs/lib/elk.bundled.js').then((module) => {
    // Its types describe an ES module, but it is CommonJS.
    const Engine = module.default as unknown as new () => ELK;
    return new Engine();
  }));
}

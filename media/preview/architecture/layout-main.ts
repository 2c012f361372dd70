import ELK from 'elkjs/lib/elk.bundled.js';

Object.assign(globalThis, { ELK });

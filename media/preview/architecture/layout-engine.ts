import type { ELK } from 'elkjs/lib/elk-api.js';

/** Known only while the page's script first runs. */
const ownScript = document.currentScript as HTMLScriptElement | null;
let engine: Promise<ELK> | undefined;

/** elkjs is many times the size of the rest of the page, so it is a script apart, read once a diagram is needed. */
export function layoutEngine(): Promise<ELK> {
  return (engine ??= load().then(() => new (globalThis as unknown as { ELK: new () => ELK }).ELK()));
}

function load(): Promise<unknown> {
  const script = document.createElement('script');
  const inReport = document.getElementById('layout')?.textContent;
  if (inReport) {
    script.text = inReport;
    return Promise.resolve(document.head.appendChild(script));
  }
  script.nonce = ownScript?.nonce ?? '';
  script.src = new URL('layout.js', ownScript?.src).href;
  return new Promise((resolve, reject) => {
    script.addEventListener('load', resolve);
    script.addEventListener('error', () => {
      engine = undefined;
      reject(new Error('layout.js did not load.'));
    });
    document.head.append(script);
  });
}

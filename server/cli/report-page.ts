import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, dirname, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import type { SourceRange } from '../../language/model/source.js';
import type { ReportData } from '../../media/preview/report-data.js';
import { lineOf } from './sources.js';

/** A longer line is a tensor written out. */
const MOST_LINE_LENGTH = 200;

/** One page that loads nothing. Its policy admits just its own script and style, by their hashes. */
export function reportPage(file: string, data: Omit<ReportData, 'lines'>): string {
  // A browser changes line ends before it takes a hash. esbuild has escaped any `</script` already.
  const asset = (name: string): string => readFileSync(new URL(name, import.meta.url), 'utf8').replace(/\r\n?/g, '\n');
  const [script, layout] = ['preview.js', 'layout.js'].map((name) => asset(name).replaceAll('<!--', '\\x3C!--'));
  const style = asset('preview.css');
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const scripts = [script, layout].map(hash).join(' ');
  const policy = `default-src 'none'; img-src data:; style-src ${hash(style)}; script-src ${scripts}`;
  const title = basename(file).replace(/[&<]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return `<!doctype html>
<!-- Includes the npm packages elkjs (EPL-2.0), and d3-array, d3-scale and related modules (ISC). -->
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}: Lacuna report</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/gzip" id="report">${gzipSync(dataText(file, data)).toString('base64')}</script>
<script type="text/plain" id="layout">${layout}</script>
<script>${script}</script>
</body>
</html>
`;
}

/** A report is passed around, so it names files from the design's folder, and holds only the lines it points to. */
function dataText(file: string, data: Omit<ReportData, 'lines'>): string {
  const lines: ReportData['lines'] = {};
  const shorten = (_: string, value: unknown): unknown => {
    if (!isSourceRange(value)) return value;
    const path = relative(dirname(file), fileURLToPath(value.file)).replaceAll('\\', '/');
    lines[`${path}:${value.line}`] ??= lineOf(value)?.trim().slice(0, MOST_LINE_LENGTH) ?? '';
    return { ...value, file: path };
  };
  // `lines` comes last, and so is complete when its turn comes.
  return JSON.stringify({ ...data, lines }, shorten);
}

function isSourceRange(value: unknown): value is SourceRange {
  const { file, line } = (value ?? {}) as Partial<SourceRange>;
  return typeof file === 'string' && typeof line === 'number';
}

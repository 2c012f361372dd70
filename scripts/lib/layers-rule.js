import { dirname, relative, resolve, sep } from 'node:path';
import { root } from './paths.js';

/**
 * What the files of a folder may import. Paths are prefixes, from the root of the repository.
 * @typedef {object} Layer
 * @property {string} folder
 * @property {string[]} paths
 * @property {string[]} [typePaths] allowed in `import type` only
 * @property {RegExp} [bannedPackages]
 */

const anyPackage = /./;
const editorOrPlatform = /^(@?langium|@?vscode|node:|(fs|path|os|process|child_process|worker_threads)(\/|$))/;
const plainData = ['language/model/', 'language/format.js'];
const words = 'server/evaluation/describe.js';
/** What reports and traces need of the views. None of it touches a page. */
const sharedWithViews = ['media/preview/report-', 'media/preview/timeline/pes.js'];
const protocol = 'server/lsp/protocol.js';

/**
 * The first layer that holds a file decides.
 * @type {Layer[]}
 */
const table = [
  { folder: 'language/model/', paths: ['language/model/'], bannedPackages: anyPackage },
  { folder: 'language/', paths: ['language/'], bannedPackages: /^vscode$/ },
  { folder: 'server/simulator/', paths: ['server/simulator/', ...plainData], bannedPackages: editorOrPlatform },
  {
    folder: 'server/',
    paths: ['server/', 'language/', 'package.json', ...sharedWithViews],
    bannedPackages: /^vscode$/,
  },
  { folder: 'client/', paths: ['client/'], typePaths: [protocol, 'language/model/', 'media/preview/messages.js'] },
  { folder: 'media/', paths: ['media/', ...plainData, words], typePaths: [protocol], bannedPackages: editorOrPlatform },
];

/**
 * @param {string} file absolute
 * @param {string} specifier
 * @param {boolean} typeOnly
 * @returns {string | undefined} why the file may not have this import
 */
function violation(file, specifier, typeOnly) {
  const layer = table.find(({ folder }) => fromRoot(file).startsWith(folder));
  if (!layer) return undefined;
  if (!specifier.startsWith('.')) {
    return layer.bannedPackages?.test(specifier) ? `${layer.folder} may not import ${specifier}.` : undefined;
  }
  const target = fromRoot(resolve(dirname(file), specifier));
  if (layer.paths.some((path) => target.startsWith(path))) return undefined;
  if (!layer.typePaths?.some((path) => target.startsWith(path))) return `${layer.folder} may not import ${target}.`;
  return typeOnly ? undefined : `${layer.folder} may import only types from ${target}.`;
}

/**
 * @param {string} path
 * @returns {string}
 */
function fromRoot(path) {
  return relative(root, path).split(sep).join('/');
}

/**
 * Keeps dependencies running one way, as docs/architecture.md describes.
 * @type {import('eslint').Rule.RuleModule}
 */
export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    /**
     * @param {{ source?: import('estree').Node | null, importKind?: string, exportKind?: string }} node
     * @returns {void}
     */
    function check({ source, importKind, exportKind }) {
      if (source?.type !== 'Literal' || typeof source.value !== 'string') return;
      const message = violation(context.filename, source.value, (importKind ?? exportKind) === 'type');
      if (message) context.report({ node: source, message });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

import { formatCount } from '../../language/format.js';
import { nearestName } from '../../language/nearest.js';
import { quote, TensorFileError } from './tensor-file-error.js';
import type { Archive, TensorReader } from './tensor-reader.js';

const MAX_KEYS_LISTED = 20;

/** The tensor that `key` names, or the only one. */
export function pickTensor(content: TensorReader | Archive, key: string | undefined): TensorReader {
  if (!('keys' in content)) {
    if (key !== undefined) throw new TensorFileError(`it is not an archive, so leave out key: ${quote(key)}`);
    return content;
  }
  const { keys } = content;
  if (keys.length === 0) throw new TensorFileError('it holds no arrays');
  if (key === undefined) {
    if (content.whole) return content.whole();
    if (keys.length === 1) return content.open(keys[0]);
    const choose = `choose one, as in key: ${quote(keys[0])}`;
    throw new TensorFileError(`it holds ${formatCount(keys.length)} arrays, so ${choose}. ${listKeys(keys)}`);
  }
  if (keys.includes(key)) return content.open(key);
  const nearest = nearestName(key, keys);
  const suggestion = nearest === undefined ? '' : ` Did you mean ${quote(nearest, 200)}?`;
  throw new TensorFileError(`it has no array ${quote(key, 200)}.${suggestion} ${listKeys(keys)}`);
}

function listKeys(keys: string[]): string {
  const more = keys.length > MAX_KEYS_LISTED ? ` and ${formatCount(keys.length - MAX_KEYS_LISTED)} more` : '';
  const listed = keys.slice(0, MAX_KEYS_LISTED).map((key) => quote(key));
  return `Its keys are ${listed.join(', ')}${more}`;
}

import { startsWith, type ByteSource } from './byte-source.js';
import { HOW_TO_EXPORT, HOW_TO_EXPORT_PICKLE } from './tensor-file-error.js';

const byContent: [magic: string, advice: string][] = [
  ['\x80', HOW_TO_EXPORT_PICKLE],
  ['version https://git-lfs', 'it is a Git LFS pointer, not the data. Fetch that with "git lfs pull"'],
  ['\x89HDF', `it is an HDF5 file. Open it with h5py. ${HOW_TO_EXPORT}`],
  ['MATLAB ', 'it is a MATLAB file. Open it with scipy.io.loadmat, and save with numpy.save or scipy.sparse.save_npz'],
  ['GGUF', "it is a GGUF file. Load the model's .safetensors files instead"],
  ['\xd0\xcf\x11\xe0', 'it is a workbook. Save the sheet as CSV'],
];

const byName: [ending: RegExp, advice: string][] = [
  [/\.(pt|pth|pkl|pickle|ckpt|joblib)(\.gz)?$/, HOW_TO_EXPORT_PICKLE],
  [/\.(tar\.gz|tgz|tar)$/, 'it is a tar archive. Unpack it and load a file in it'],
  [/\.(gz|bz2|xz|zst|7z)$/, 'it is compressed in a way that is not read. Unpack it first'],
  [/\.index\.json$/, 'it only lists which file holds each tensor. Load the .safetensors file that it names for yours'],
];

/** What to do with a file whose start shows that it is of no format that we read, whatever its name. */
export function adviceByContent(source: ByteSource): string | undefined {
  const start = source.read(0, 64);
  if (/^\s*<(!doctype|html)/i.test(start.toString())) return 'it is a web page, not the data. Download the raw file';
  return byContent.find(([magic]) => startsWith(start, magic))?.[1];
}

export function adviceByName(name: string): string {
  const unknown = `it is not a .npy, .npz, .safetensors, .onnx, .mtx, .smtx, .tns or .csv file. ${HOW_TO_EXPORT}`;
  return byName.find(([ending]) => ending.test(name))?.[1] ?? unknown;
}

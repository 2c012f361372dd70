/** A fault of a tensor file. Readers say what is wrong; `tensor-files.ts` puts the file's name in front. */
export class TensorFileError extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

export const HOW_TO_EXPORT = 'Export a numeric array with numpy.save("w.npy", numpy.asarray(w, dtype="float32"))';

export const HOW_TO_EXPORT_PICKLE =
  'it holds pickled Python objects, which are never loaded because they can run code. ' +
  `${HOW_TO_EXPORT}; for a PyTorch tensor, w is tensor.detach().cpu().float(). ` +
  'For a whole model, use safetensors.torch.save_model(model, "w.safetensors")';

/** Quotes text from a file, cut short because a damaged file can hold anything. */
export function quote(text: string, most = 60): string {
  return JSON.stringify(text.length > most ? `${text.slice(0, most)}…` : text);
}

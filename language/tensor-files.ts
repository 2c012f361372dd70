/** All that the language needs to know about tensor files. `path` is absolute, and `error` is shown as it is. */
export interface TensorFiles {
  shapeOf(path: string, key?: string): { shape: number[] } | { error: string };
}

/** The cases of the suite, named here so that vitest, which cannot import `vscode`, reports each of them. */
export const caseNames = [
  'a .lac file gets a lens on each mapping',
  'loops get inlay hints',
  'a hover derives the figures of the lens',
  'an edit changes the figures without a save',
  'the lens gives the change until the file is saved',
  'a copied example finds its imports',
  'a broken mapping leaves the other costed',
  'warnings follow the threshold setting',
  'an untitled file is costed',
  'a quick fix gives the cycles in its title',
  'a half-typed mapping is completed, and a file renamed in and formatted',
  'files that are chosen in the explorer are imported',
  'the comment command knows the language',
  'the lens and the command open one panel beside the editor',
] as const;

export type CaseName = (typeof caseNames)[number];

/** "passed", or what went wrong. */
export type Report = Partial<Record<CaseName, string>>;

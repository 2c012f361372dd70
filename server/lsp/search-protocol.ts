import type { TextEdit } from 'vscode-languageserver';

export interface SearchRequest {
  uri: string;
  /** Of an open mapping or `cost`. */
  name: string;
  objective: 'cycles' | 'energy' | 'edp';
  seconds: number;
  threads: number;
}

export interface SearchStatus extends Pick<SearchRequest, 'uri' | 'name'> {
  fraction: number;
  message: string;
}

export interface SearchChoice {
  label: string;
  description: string;
  detail: string;
  edits: TextEdit[];
}

/** The edits are for `text`, which the document may no longer be. The first choice is the best. */
export type SearchAnswer = { text: string; summary: string; choices: SearchChoice[] } | { fault: string };

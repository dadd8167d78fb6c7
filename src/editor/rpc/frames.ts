// The parts of the frames that the host sends.
import { boolean, type Field, list, number, oneOf, optional, record, string, type TypeOf, table } from "./fields.ts";

export type Level = "INFO" | "WARN" | "ERROR";

/** Text, and its highlight group or a stack of them. */
export type Chunk = [text: string, groups?: string | string[]];

/** Start byte, end byte and highlight group, over and over. A later run is drawn over an earlier one. */
export type Runs = readonly (number | string)[];

/** For nvim_set_hl(). */
export interface Look {
  bg: number;
  ctermbg: number;
  fg?: number;
  ctermfg?: number;
}

/** Replaces the rows `from` to `to`, 0-based and half-open. A `to` of -1 is the end. */
export interface Splice<Line> {
  from: number;
  to: number;
  lines: Line[];
}
export const splice = <Line>(line: Field<Line>): Field<Splice<Line>> => ({
  type: "table",
  fields: { from: number, to: number, lines: list(line) },
});

export const openable = record({
  /** A file on disk, or a fude:// name for `lines`. */
  name: string,
  lines: optional(list(string)),
  /** The file name that decides its highlighting. */
  syntaxOf: optional(string),
});
export type Openable = TypeOf<typeof openable>;

export const mark = record({
  row: number,
  col: optional(number),
  /** `]c` stops here. */
  stop: optional(boolean),
  /** For nvim_buf_set_extmark(). */
  opts: record({
    end_row: optional(number),
    end_col: optional(number),
    hl_group: optional(string),
    hl_eol: optional(boolean),
    hl_mode: optional(oneOf<"combine">()),
    priority: optional(number),
    sign_text: optional(string),
    sign_hl_group: optional(string),
    virt_text: optional(table<Chunk[]>()),
    virt_lines: optional(table<Chunk[][]>()),
    virt_lines_above: optional(boolean),
  }),
});
export type Mark = TypeOf<typeof mark>;

export const diagnostic = record({
  lnum: number,
  end_lnum: number,
  col: number,
  severity: number,
  message: string,
  source: string,
});
export type Diagnostic = TypeOf<typeof diagnostic>;

export const quickfixItem = record({
  filename: optional(string),
  module: optional(string),
  lnum: optional(number),
  col: optional(number),
  text: string,
  /** E, W or I. */
  type: optional(string),
  valid: optional(boolean),
});
export type QuickfixItem = TypeOf<typeof quickfixItem>;

/** A key in the buffers of a review's files. It runs `action`, or else takes `step` to another comment. */
export const fileKey = record({
  lhs: string,
  desc: string,
  action: optional(string),
  step: optional(number),
  mode: optional(string),
  /** The user's own mapping of the key wins. */
  yields: optional(boolean),
});
export type FileKey = TypeOf<typeof fileKey>;

/** A key of the changes view. It runs `action`, or else goes to the host as it is. */
export const viewKey = record({
  lhs: string,
  desc: string,
  modes: list(string),
  action: optional(string),
  bang: optional(boolean),
  moves: boolean,
});
export type ViewKeyFrame = TypeOf<typeof viewKey>;

/** One file's rows in the changes view. */
export const block = record({
  path: string,
  /** For 'winbar'. */
  title: string,
  /** Tells one version of the file's text from another. */
  text: number,
  /** A character for each row. */
  kinds: string,
  /** Each row's line on that side, or 0. */
  old: list(number),
  new: list(number),
  /** The side of a file that has no other: a new or a deleted one. */
  only: optional(oneOf<"LEFT" | "RIGHT">()),
  /** The first and last rows, from 1, of each comment on several lines. */
  ranges: optional(table<[number, number][]>()),
  /** Of the rows that are not code, by their number in the block. */
  runs: table<Record<number, Runs>>(),
  marks: list(mark),
});
export type BlockFrame = TypeOf<typeof block>;

/** The colours of some of a block's code, by side and line. */
export const blockColours = record({
  path: string,
  text: number,
  lines: table<Record<string, Runs>>(),
  /** Its functions and types on each side: first line, last line and name, over and over. */
  names: optional(table<Record<"LEFT" | "RIGHT", (number | string)[]>>()),
});

const inputPane = record({
  file: string,
  /** The draft file's first line. Absent when drafts are off. */
  header: optional(string),
  lines: list(string),
  /** When the revision rises, `lines` replaces what was typed. */
  revision: number,
  /** Buffer options. */
  options: optional(table<Record<string, string | number | boolean>>()),
});
export type InputPane = TypeOf<typeof inputPane>;

export type Border = string | (string | string[])[];

/** For nvim_open_win(). */
export type WindowConfig =
  | { split: "left" | "right"; win: -1; width: number }
  | {
      relative: "editor";
      row: number;
      col: number;
      width: number;
      height: number;
      border: Border;
      zindex: number;
      title?: string;
      footer?: Chunk[] | "";
      footer_pos?: "right";
    };

/** One window of a surface. */
export const pane = record({
  name: string,
  window: table<WindowConfig>(),
  /** Window options. */
  options: table<Record<string, boolean>>(),
  /** Last first. */
  splices: list(splice(table<Chunk[]>())),
  input: optional(inputPane),
  filetype: string,
  keys: list(record({ lhs: string, desc: string, modes: list(string), moves: optional(boolean), closes: boolean })),
  /** Vim marks, by letter. */
  marks: table<Record<string, number>>(),
  /** Whether the host is told of cursor moves. */
  tracks: boolean,
});
export type PaneFrame = TypeOf<typeof pane>;

export const focus = record({
  pane: optional(string),
  row: optional(number),
  insert: optional(boolean),
  /** Only moves the pane's cursor, and only while the user is elsewhere. */
  stay: optional(boolean),
});
export type Focus = TypeOf<typeof focus> & { pane: string };

export const pickerItem = record({ index: number, text: string, chunks: table<Chunk[]>() });
export type PickerItem = TypeOf<typeof pickerItem>;

export const progress = record({ read: number, total: number });

/** The data of `FudeStarted`. */
export const startedEvent = record({
  pr_number: optional(number),
  base_ref: string,
  head_ref: string,
  pr_url: optional(string),
});

/** What a request to a language server has besides its document. */
export interface LspParams {
  position?: { line: number; character: number };
  context?: { includeDeclaration: boolean };
}

export type LspQuestion = "hover" | "definition" | "references" | "typeDefinition" | "implementation";
export type LspMethod = `textDocument/${LspQuestion | "documentSymbol" | "diagnostic"}`;

/** `col` is in bytes, from 0. */
export const cursor = record({ win: number, line: number, col: number });
export type Cursor = TypeOf<typeof cursor>;

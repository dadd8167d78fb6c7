// What the shim reports of the editor, and what it keeps for the next host.
import type { Selector } from "../../review/model/selector.ts";
import type { Diagnostic } from "../../review/problems/diagnostic.ts";

/** What the user has toggled. */
export interface Display {
  diff: boolean;
  inline: boolean;
  boxes: boolean;
  resolvedBoxes: boolean;
  tree: boolean;
  /** The changes view is side by side. */
  split: boolean;
  gitsigns: boolean;
  annotations: boolean;
}

/** What a new host needs to bring a review back. */
export interface Resume {
  id: string;
  tab: number;
  root: string;
  /** Absent for a local review. */
  selector?: Selector;
  isCheckedOut: boolean;
  isAutomatic?: boolean;
  seenHead?: string;
  scope?: string;
  display: Display;
}

export interface SavedSurface {
  tab: number;
  review: string;
  /** Only the host looks inside. */
  composer?: unknown;
  panel?: boolean;
}

/** The texts that are being typed, by draft file. Each change to a text gives it a higher edition. */
export type Typed = Record<string, { text: string; edition: number; is_at_risk?: boolean }>;

export interface Scheme {
  is_light: boolean;
  groups: Record<string, { fg?: number; bg?: number; reverse?: boolean } | undefined>;
}

export interface Mapping {
  /** As the user would type it, such as `<Space>c`. */
  keys: string;
  desc: string;
  /** The right-hand side, or the source of its Lua function. */
  code: string;
}

/** A buffer of a file, as lua/fude/paint/edits.lua describes it. */
export interface EditedBuffer {
  buf: number;
  name: string;
  tick: number;
  is_modified: boolean;
  encoding: string;
  has_eol: boolean;
  has_crlf: boolean;
  lines?: string[];
}

export interface LspClient {
  id: number;
  name: string;
  encoding: string;
  buffers: number[];
  root?: string;
  /** We have started it on a spare work tree, and it has no buffers. */
  is_copy: boolean;
  /** Those of ours that it knows. */
  methods: string[];
  /** It has begun work, such as indexing, and not reported its end. */
  is_busy: boolean;
}

/** `code` and `message` are those of an error. */
export interface LspReply {
  id: number;
  result?: unknown;
  code?: number;
  message?: string;
}

export interface LspState {
  clients: LspClient[];
  is_starting: boolean;
  /** The buffers that we have loaded, and that have been given no diagnostics yet, not even none. */
  undiagnosed: number[];
}

/** What a copy of a server has pushed. */
export interface LspPublished {
  client: number;
  uri: string;
  diagnostics: unknown;
}

/** A file's diagnostics as Neovim holds them, and its buffer's lines if that is loaded. */
export interface HeldDiagnostics {
  name: string;
  lines?: string[];
  diagnostics: Diagnostic[];
}

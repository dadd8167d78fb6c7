// What lua/fude/integrations/impact.lua reports.

export interface LspClient {
  id: number;
  name: string;
  encoding: string;
  buffers: number[];
  finds_references: boolean;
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
  /** Those that have arrived since the last report. */
  replies: LspReply[];
}

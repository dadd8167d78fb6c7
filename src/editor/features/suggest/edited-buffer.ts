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

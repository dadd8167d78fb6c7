// A file's lines with each byte and line end, so that it can be put together again exactly.

const BYTE_ORDER_MARK = "\xef\xbb\xbf";

export interface RawLines {
  /** It stays at the top whichever line is first. */
  mark: string;
  /** In Latin-1. */
  lines: string[];
}

export function rawLines(bytes: Buffer = Buffer.alloc(0)): RawLines {
  const text = bytes.toString("latin1");
  const mark = text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
  return { mark, lines: text.slice(mark.length).match(/[^\n]+\n?|\n/g) ?? [] };
}

/** What ends all of the lines that have an end, unless they differ. */
export function commonEnding(lines: readonly string[]): string | undefined {
  const endings = new Set(lines.flatMap((line) => (line.endsWith("\r\n") ? "\r\n" : line.endsWith("\n") ? "\n" : [])));
  return endings.size === 1 ? [...endings][0] : undefined;
}

export function joinLines({ mark, lines }: RawLines): Buffer {
  const ending = commonEnding(lines) ?? "\n";
  const ended = lines.map((line, at) => (at < lines.length - 1 && !line.endsWith("\n") ? line + ending : line));
  return Buffer.from(mark + ended.join(""), "latin1");
}

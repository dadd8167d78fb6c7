import { Lexer, type MarkedToken } from "marked";
import type { Span } from "./spans.ts";

export interface InlineStyle {
  groups: Partial<Record<"bold" | "italic" | "code" | "link" | "link_url", string>>;
  /** The repository's address, for `#123`. */
  repositoryUrl?: string;
}

// The inline lexer can take quadratic time.
const MAX_LEXED = 2000;
const LAYOUT_TAG =
  /^<\/?(a|b|i|p|br|em|strong|code|kbd|sub|sup|div|span|img|picture|source|h\d|ul|ol|li|table|thead|tbody|tr|td|th)\b/i;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', nbsp: " ", "#39": "'" };

/** One line of Markdown, with its markup turned into highlights and links. */
export function inlineSpans(line: string, { groups, repositoryUrl }: InlineStyle, base?: string): Span[] {
  const words = (text: string, group?: string, url?: string): Span[] =>
    text
      .replace(/&(amp|lt|gt|quot|nbsp|#39);/g, (whole, name: string) => ENTITIES[name] ?? whole)
      .split(/((?<![\w/&])#\d+\b)/)
      .map((part, at) =>
        at % 2 && repositoryUrl && !url
          ? { text: part, group: groups.link, url: `${repositoryUrl}/issues/${part.slice(1)}` }
          : { text: part, group, url },
      );

  const convert = (tokens: readonly unknown[], group?: string, url?: string): Span[] =>
    (tokens as MarkedToken[]).flatMap((token): Span[] => {
      switch (token.type) {
        case "strong":
          return convert(token.tokens, groups.bold ?? group, url);
        case "em":
          return convert(token.tokens, groups.italic ?? group, url);
        case "codespan":
          return [{ text: groups.code ? token.text : token.raw, group: groups.code ?? group, url }];
        case "link":
          return convert(
            token.tokens,
            (token.text === token.href ? groups.link_url : groups.link) ?? group,
            token.href,
          );
        case "image":
          return [{ text: `[${token.text || "image"}]`, group: groups.link ?? group, url: url ?? token.href }];
        case "escape":
          return [{ text: token.text, group, url }];
        case "html": {
          const source = /^<img\b[^>]*\bsrc=["']?([^"' >]+)/i.exec(token.raw)?.[1]?.replaceAll("&amp;", "&");
          const alt = /\balt="([^"]+)"/i.exec(token.raw)?.[1] ?? "image";
          if (source) return [{ text: `[${alt}]`, group: groups.link ?? group, url: source }];
          return LAYOUT_TAG.test(token.raw) ? [] : words(token.raw, group, url);
        }
        default:
          return words(token.raw, group, url);
      }
    });
  return line.length > MAX_LEXED ? words(line, base) : convert(Lexer.lexInline(line), base);
}

// The little that finding declarations in text needs to know of a language.

/** Languages that can use each other's names. Any other extension is a family of its own. */
const FAMILIES = [
  "js jsx mjs cjs ts tsx mts cts vue svelte astro",
  "c h cc cpp cxx hh hpp hxx m mm",
  "java kt kts scala groovy",
  "py pyi",
  "rb rake erb",
  "ex exs",
  "sh bash zsh",
].map((names) => names.split(" "));

const NOT_CODE = new Set(
  `adoc cfg conf css csv env html ini json jsonc jsonl less lock log map md mdx mod org po properties rst sass scss snap
  sum svg toml tsv txt xml yaml yml`.split(/\s+/),
);
const HASH_COMMENTS = new Set("py pyi rb rake ex exs sh bash zsh pl pm r jl nim nix tf cr".split(" "));
const DASH_COMMENTS = new Set("lua hs sql elm".split(" "));
const PLAIN_RUN = /[^"'`/*#\]\\-]+/y;

function extensionOf(path: string): string {
  const name = path.slice(path.lastIndexOf("/") + 1);
  return name.lastIndexOf(".") > 0 ? name.slice(name.lastIndexOf(".") + 1).toLowerCase() : "";
}

export function isCode(path: string): boolean {
  const extension = extensionOf(path);
  return extension !== "" && !NOT_CODE.has(extension) && !/\.min\.js$/.test(path);
}

export function familyOf(path: string): string {
  const extension = extensionOf(path);
  return FAMILIES.find((family) => family.includes(extension))?.[0] ?? extension;
}

/**
 * Source with its comments blanked, and the punctuation in its strings replaced, so that neither can pass for code.
 * Every character keeps its place.
 */
export function maskedCode(path: string, lines: readonly string[]): string[] {
  const extension = extensionOf(path);
  const comment = HASH_COMMENTS.has(extension) ? "#" : DASH_COMMENTS.has(extension) ? "--" : "//";
  const blocks: [open: string, close: string][] = comment === "//" ? [["/*", "*/"]] : [["--[[", "]]"]];
  const longQuotes = ['"""', "'''", ...(["js", "go"].includes(familyOf(path)) ? ["`"] : [])];
  let open: { close: string; isComment: boolean } | undefined;
  return lines.map((line) => {
    let masked = "";
    const lastQuote = { '"': line.lastIndexOf('"'), "'": line.lastIndexOf("'") };
    while (masked.length < line.length) {
      // Most of a line can neither open nor close anything.
      PLAIN_RUN.lastIndex = masked.length;
      const run = PLAIN_RUN.exec(line)?.[0] ?? "";
      masked += !open ? run : open.isComment ? " ".repeat(run.length) : run.replace(/\W/g, "_");
      const at = masked.length;
      if (at === line.length) break;
      const char = line.charAt(at);
      if (open && line.startsWith(open.close, at)) {
        masked += (open.isComment ? " " : '"').repeat(open.close.length);
        open = undefined;
      } else if (open?.isComment) masked += " ";
      else if (open) masked += char === "\\" && at + 1 < line.length ? "__" : /\w/.test(char) ? char : "_";
      else {
        const block = blocks.find(([start]) => line.startsWith(start, at));
        if (!block && line.startsWith(comment, at)) break;
        // An apostrophe also starts a Rust lifetime.
        const isQuote =
          char === '"' || (char === "'" && (extension !== "rs" || /^'(\\.|.)'/.test(line.slice(at, at + 4))));
        const quote =
          longQuotes.find((one) => line.startsWith(one, at)) ?? (isQuote && lastQuote[char] > at ? char : "");
        if (block || quote) open = { close: block?.[1] ?? quote, isComment: Boolean(block) };
        masked += block ? " ".repeat(block[0].length) : quote ? '"'.repeat(quote.length) : char;
      }
    }
    if (open?.close.length === 1 && open.close !== "`") open = undefined;
    return masked;
  });
}

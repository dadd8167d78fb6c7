// Tells which line breaks in comments are only the wrapping of a paragraph.
import type { Source } from "./source.ts";

const MAX_EXAMPLE_LINES = 60;
const MARGIN = /^(?:\/\*[*!]?|\*(?!\/)|\/\/[/!]?|#+|--+)(?= |$)/;
/** A tag, a list item, or a word for a tool, such as `eslint-disable-next-line` or `type: ignore`. */
const STARTS_OTHERWISE =
  /^(?:[-*+#>|@`\\]{1,3}(?: |$)|[-+@\\]|#\w|```|\d{1,3}[.)] |[\w.]{1,30}(?::|-(?:dis|en|ig))|(?:[a-z]\w{1,15} (?:ignore|disable|enable))\b|noqa|nolint|no[a-z]{3,10} |NO[A-Z]{3,})/;
const ENDS_AS_CODE = /(?:[;{\\]| }|^}|```\w{0,20})$/;

/** The text of a line that holds only a comment, after its marker. */
function commentOn(source: Source, line: number): { marker: string; text: string } | undefined {
  const whole = source.text(line).trim();
  const marker = MARGIN.exec(whole)?.[0];
  if (!marker || !source.language.root.region.rules?.length) return undefined;
  return { marker: marker.startsWith("/*") ? "*" : marker, text: whole.slice(marker.length).trim() };
}

/** Whether a line of a comment goes on with the paragraph on the line above. Its marker is then part of the break. */
export function continuesParagraph(source: Source, line: number): boolean {
  const own = commentOn(source, line);
  const above = own && commentOn(source, line - 1);
  if (!own?.text || above?.marker !== own.marker) return false;
  if (!above.text) return source.text(line - 1).includes("/*");
  const isDirective = STARTS_OTHERWISE.test(above.text) && !above.text.startsWith("@");
  const isCode = [above, own].some(({ text }) => ENDS_AS_CODE.test(text));
  return !isDirective && !isCode && !STARTS_OTHERWISE.test(own.text) && !isInExample(source, line);
}

/** Tests run the code in a comment's fence, and compare what follows `Output:`. */
function isInExample(source: Source, line: number): boolean {
  let isInFence = false;
  for (let at = line - 1; at >= line - MAX_EXAMPLE_LINES; at--) {
    const text = commentOn(source, at)?.text;
    if (text === undefined) break;
    if (/^(?:Unordered o|O)utput:/.test(text)) return true;
    if (text.startsWith("```")) isInFence = !isInFence;
  }
  return isInFence;
}

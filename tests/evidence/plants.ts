// Single edits that change what a line means. They find their places by plain patterns, not by the analysis's tokenizer.
const STATEMENT = /^ *(?:(?:return|def|class|assert|raise|import|with)\b|[\w.]+ = )/;
const OPERATORS = { "==": "!=", "!=": "==", "&&": "||", "||": "&&", "+": "-", "<": "<=", ".": "," };

function replaceOne(line: string, pattern: RegExp, random, replace: (text: string) => string) {
  const match = random.pick([...line.matchAll(pattern)]);
  return match && [line.slice(0, match.index) + replace(match[0]) + line.slice(match.index + match[0].length)];
}

/** Each gives the lines to put in the place of as many lines from `at`, or nothing if it does not apply there. */
export const PLANTS = {
  "a name or number": ({ lines, at, random }) =>
    replaceOne(lines[at], /\w+/g, random, (word) => (/^\d+$/.test(word) ? String(Number(word) + 1) : `${word}x`)),
  "an operator": ({ lines, at, random }) =>
    replaceOne(lines[at], /[=!]=|&&|\|\||[+<.]/g, random, (operator) => OPERATORS[operator]),
  "a word left out": ({ lines, at, random }) =>
    lines[at].match(/\w+/g)?.length > 1 && replaceOne(lines[at], /\w+/g, random, () => ""),
  "a space in a string": ({ lines, at, random }) => {
    const [, start, text, rest] = /^([^"'`#/*]*["'])(\w[\w ]*)(["'].*)$/.exec(lines[at]) ?? [];
    const cut = text && random.below(text.length + 1);
    return text && [`${start}${text.slice(0, cut)} ${text.slice(cut)}${rest}`];
  },
  "an indent in Python": ({ path, lines, at, random }) =>
    path.endsWith(".py") &&
    STATEMENT.test(lines[at]) && [
      random.chance(0.5) && lines[at].startsWith("    ") ? lines[at].slice(4) : `    ${lines[at]}`,
    ],
  "two lines swapped": ({ lines, at }) => {
    const [one, other = ""] = lines.slice(at, at + 2);
    const words = [one, other].map((line) => line.replace(/\W/g, ""));
    return words.every(Boolean) && words[0] !== words[1] && [other, one];
  },
};

const indentOf = (line = "") => line.search(/\S/);
const range = (from: number, count: number) => Array.from({ length: count }, (_, at) => from + at);
const CODE_FILE = /\.(?:[ch]|go|java|js|lua|py|rb|rs|tsx?)$/;
const ONE_STATEMENT = /^\s+(?:(?:let|const|var|local|final) )?[\w.$]+(?: :?= .*[\w)\]'"]|\(.*\));?$/;
const DECORATOR = /^\s*(?:@[\w.]+(?:\(.*\))?|#\[.*\])$/;
const DEFINITION = /^\s*(?:pub |public |async |static )*(?:def|fn|void|function|func) /;
const isBalanced = (line: string) => line.split(/[([{]/).length === line.split(/[)\]}]/).length;

/** The line after a definition's body. */
function endOf(lines: string[], start: number): number {
  let end = start + 1;
  while (end < lines.length && (!lines[end].trim() || indentOf(lines[end]) > indentOf(lines[start]))) end++;
  if (/^\s*(?:\}|end)$/.test(lines[end] ?? "")) return end + 1;
  while (!lines[end - 1].trim()) end--;
  return end;
}

/** The places of three statements in a row that are long enough to pass for a move. */
function blocksIn(lines: string[]): number[] {
  return [...lines.keys()].filter((at) => {
    const block = lines.slice(at, at + 3);
    const isFlat = block.every(
      (line) => ONE_STATEMENT.test(line) && isBalanced(line) && indentOf(line) === indentOf(block[0]),
    );
    return block.length === 3 && isFlat && block.join("").replace(/\W/g, "").length >= 40;
  });
}

/** Moves three statements to just before another that `fits`. The diff may as well move the lines that they passed. */
const movingStatements =
  (fits) =>
  ({ path, lines, random }) => {
    const from = CODE_FILE.test(path) ? random.pick(blocksIn(lines)) : undefined;
    const isTarget = (at) =>
      at > from + 7 && ONE_STATEMENT.test(lines[at]) && indentOf(lines[at]) === indentOf(lines[from]);
    const to = from && random.pick([...lines.keys()].filter((at) => isTarget(at) && fits(lines.slice(from, at))));
    if (!to) return undefined;
    const after = lines.toSpliced(to, 0, ...lines.slice(from, from + 3)).toSpliced(from, 3);
    return { after, anyOf: range(from, to - from) };
  };
const leavesBlock = (passed: string[]) => passed.some((line) => line.trim() && indentOf(line) < indentOf(passed[0]));

/** Makes one replacement on four to eight lines. Each of them must be shown. */
const repeating =
  (pattern: RegExp, replacement: string) =>
  ({ path, lines }) => {
    const isCode = (line) => !/["'`]|\/[/*]|#|--|^\s*\*/.test(line.slice(0, line.search(pattern)));
    const places = [...lines.keys()].filter((at) => pattern.test(lines[at]) && isCode(lines[at])).slice(0, 8);
    if (!CODE_FILE.test(path) || places.length < 4) return undefined;
    return {
      after: lines.map((line, at) => (places.includes(at) ? line.replace(pattern, replacement) : line)),
      allOf: places,
    };
  };

/**
 * Edits of which a fold's row could say something true, and still hide their effect. Each gives a file's new lines,
 * with those of which all or any must be shown, or nothing if it does not apply to the file.
 */
export const EFFECTS = {
  "statements put later in their block": movingStatements((passed) => !leavesBlock(passed)),
  "statements put in another block": movingStatements(leavesBlock),
  "a decorator left to the next function": ({ lines, random }) => {
    const starts = [...lines.keys()].filter((at) => DEFINITION.test(lines[at]));
    const one = random.pick(starts.filter((at) => DECORATOR.test(lines[at - 1] ?? "")));
    const end = one && endOf(lines, one);
    const other = one && starts.find((at) => at >= end && indentOf(lines[at]) === indentOf(lines[one]));
    if (!other || lines[other - 1] === lines[one - 1]) return undefined;
    const last = endOf(lines, other);
    const swapped = [...lines.slice(other, last), ...lines.slice(end, other), ...lines.slice(one, end)];
    return { after: lines.toSpliced(one, last - one, ...swapped), anyOf: [one, last - (end - one), other] };
  },
  "a number changed many times": repeating(/\b0\b(?!\.)/, "1"),
  "a boolean changed many times": repeating(/\b(?:true|True)\b/, "false"),
  "an operator changed many times": repeating(/ == /, " != "),
  "a string changed many times": repeating(/(["'])\w+\1/, "$1guest$1"),
  "a space after a line of a file in no known language": ({ path, lines, random }) => {
    const at = random.pick([...lines.keys()].filter((line) => lines[line].trim()));
    const isUnknown = /\.(?:hbs|html|rst|sql|svg|txt|xml)$/.test(path);
    return isUnknown && at !== undefined && { after: lines.with(at, `${lines[at]} `), allOf: [at] };
  },
};

// The scanner beside a real parser, on this project's own grammars and tests, which are full of quotes and slashes.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseSync } from "oxc-parser";
import { expect, test } from "vitest";
import { runToEnd } from "../../../src/base/steps.ts";
import { scanLine } from "../../../src/review/changes/syntax/scanner.ts";
import { readSources } from "../../../src/review/changes/syntax/source.ts";
import { diffOf } from "./diffs.ts";

const FOLDERS = [import.meta.dirname, join(import.meta.dirname, "../../../src/review/changes/syntax")];
const files = FOLDERS.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));

/** For each space in the text, whether the parser finds it in code, a string or a comment. */
function byParser(path, text) {
  const kinds = Array(text.length).fill("code");
  const { program, comments } = parseSync(path, text);
  const visit = (node) => {
    if (typeof node !== "object" || node === null) return;
    if (node.type === "TemplateElement" || node.regex || (node.type === "Literal" && typeof node.value === "string"))
      kinds.fill("string", node.start, node.end);
    for (const child of Object.values(node)) visit(child);
  };
  visit(program);
  for (const { start, end } of comments) kinds.fill("comment", start, end);
  return kinds.filter((_, at) => text[at] === " ");
}

function byScanner(path, text) {
  const [, source] = runToEnd(readSources(diffOf(path, "", text)));
  const kinds = [];
  for (const [index, line] of source.lines.entries()) {
    scanLine(line, source.frameAt(index), (from, to, { region }) => {
      for (let at = from; at < to; at++) if (line[at] === " ") kinds.push(region.kind);
    });
  }
  return kinds;
}

test("strings and comments are where a parser finds them", () => {
  expect(files.length).toBeGreaterThan(10);
  for (const path of files.filter((path) => path.endsWith(".ts"))) {
    const text = readFileSync(path, "utf8");
    expect(byScanner(path, text).join() === byParser(path, text).join(), path).toBe(true);
  }
});

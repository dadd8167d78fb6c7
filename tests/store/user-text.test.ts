import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import * as z from "zod/mini";
import { decodeUserText, parseUserJson, readUserJson, readUserText } from "../../src/store/user-text.ts";

const folder = mkdtempSync(join(tmpdir(), "user-text-"));
afterAll(() => rmSync(folder, { recursive: true }));

const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16 LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16 BE": (text) => Buffer.from(text, "utf16le").swap16(),
};

describe.each(Object.entries(ENCODINGS))("%s", (_, encode) => {
  it.each(["# Plan\n\n- café 🙂\n", "一つ目の指摘\n二つ目　一覧\n", "Исправлено в коде\n", "a", ""])(
    "reads %j",
    (clean) => {
      for (const mark of ["", "\uFEFF"]) {
        for (const lineEnd of ["\n", "\r\n", "\r"]) {
          expect(decodeUserText(encode(mark + clean.replaceAll("\n", lineEnd)), "plan.md")).toBe(clean);
        }
      }
    },
  );
});

it.each([
  [Buffer.from("one\r\ntwo\r\ncaf\xe9\r\n", "latin1"), /^plan\.md, line 3: not UTF-8.*save it as UTF-8/],
  [Buffer.from("\uFEFFabc", "utf16le").subarray(0, 7), /cut short/],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), /not UTF-8 or UTF-16 text/],
  [Buffer.from("plain text with one stray zero\0 in it\n"), /not UTF-8 or UTF-16 text/],
])("refuses bytes that it would have to guess at (%#)", (bytes, message) => {
  expect(() => decodeUserText(bytes, "plan.md")).toThrow(message);
});

it("names a missing file and a folder", async () => {
  await expect(readUserText(join(folder, "none.md"))).rejects.toMatchObject({
    kind: "usage",
    message: expect.stringMatching(/none\.md does not exist/),
  });
  await expect(readUserText(folder)).rejects.toThrow(/is a folder/);
});

describe("JSON", () => {
  const shots = z.object({ steps: z.array(z.object({ open: z.string() })) });

  it("reads a file as PowerShell saves it", async () => {
    const path = join(folder, "shots.json");
    writeFileSync(path, '\uFEFF{"steps":\r\n[{"open":"/é"}]}\r\n', "utf16le");
    expect(await readUserJson(path, shots)).toEqual({ steps: [{ open: "/é" }] });
  });

  it.each([
    ['{"steps": [\n  {"open": "/"},\n]}', 'shots.json, line 3, column 1: not valid JSON (unexpected "]")'],
    ['{\n "steps": [] "x": 1}', "line 2, column 14"],
    ['{"steps": [', "it ends too early"],
    [" \n", "shots.json is empty"],
    ['{"steps": [{"open": "/"}, {"open": 1}]}', "shots.json: steps[1].open: expected string, received number."],
  ])("names the place of the fault in %j", (text, message) => {
    expect(() => parseUserJson(text, "shots.json", shots)).toThrow(message);
  });
});

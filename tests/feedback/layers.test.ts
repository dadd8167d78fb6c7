import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "../../src/feedback");
const LOWEST_FIRST = [".", "collect", "round", "links", "plan", "fix", "finish"];

test("each folder of src/feedback imports only from those below it", () => {
  const files = readdirSync(ROOT, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
  const upward = files.flatMap((file) =>
    [...readFileSync(join(ROOT, file), "utf8").matchAll(/from "(\.[^"]+)"/g)]
      .map(([, path]) => relative(ROOT, join(ROOT, dirname(file), path)))
      .filter((path) => LOWEST_FIRST.indexOf(dirname(path)) > LOWEST_FIRST.indexOf(dirname(file)))
      .map((path) => `${file} → ${path}`),
  );
  expect(upward).toEqual([]);
});

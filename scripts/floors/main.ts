import { readdirSync, readFileSync } from "node:fs";
import { FEATURES } from "../../src/editor/app/features.ts";
import { floorProblems } from "./floors.ts";

const root = new URL("../../src/editor/", import.meta.url);
const sources = readdirSync(root, { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".ts"))
  .map((path) => [path.replaceAll("\\", "/"), readFileSync(new URL(path, root), "utf8")]);

for (const problem of floorProblems(Object.fromEntries(sources), FEATURES)) {
  console.error(`src/editor/${problem}`);
  process.exitCode = 1;
}

// The rules for imports inside src/editor. Biome holds those between the top-level folders.
import { posix } from "node:path";
import { parseSync, Visitor } from "oxc-parser";

/** Source texts, by their paths under src/editor. */
export type Sources = Record<string, string>;

interface Import {
  from: string;
  to: string;
}

/** What is wrong with the imports, one line each. Type and dynamic imports count too. */
export function floorProblems(sources: Sources, features: readonly string[]): string[] {
  const floors = ["rpc", "ui", "core", ...features.map((name) => `features/${name}`), "app"];
  const floorOf = (path: string): number => floors.findIndex((floor) => path.startsWith(`${floor}/`));
  const paths = Object.keys(sources);
  const imports = Object.entries(sources).flatMap(([path, text]) => importsOf(path, text));
  return [
    ...paths.filter((path) => floorOf(path) < 0).map((path) => `${path} is on no floor; see app/features.ts.`),
    ...floors.filter((_, at) => !paths.some((path) => floorOf(path) === at)).map((floor) => `${floor} has no files.`),
    ...imports
      .filter(({ from, to }) => floorOf(from) >= 0 && floorOf(to) > floorOf(from))
      .map(({ from, to }) => `${from} imports ${to}, which is above it.`),
    ...inCircles(
      imports.filter(({ from, to }) => floorOf(from) === floorOf(to)),
      posix.dirname,
    ).map(({ from, to }) => `${from} imports ${to}, and their folders import each other.`),
  ];
}

function importsOf(path: string, text: string): Import[] {
  const named: unknown[] = [];
  new Visitor({
    ImportDeclaration: ({ source }) => named.push(source.value),
    ExportAllDeclaration: ({ source }) => named.push(source.value),
    ExportNamedDeclaration: ({ source }) => named.push(source?.value),
    ImportExpression: ({ source }) => named.push("value" in source && source.value),
    TSImportType: ({ source }) => named.push(source.value),
  }).visit(parseSync(path, text).program);
  return named
    .flatMap((name) => (typeof name === "string" && name.startsWith(".") ? posix.join(path, "..", name) : []))
    .filter((to) => !to.startsWith("../"))
    .map((to) => ({ from: path, to }));
}

/** The imports between two groups of files from which other imports lead back. */
function inCircles(imports: Import[], groupOf: (path: string) => string): Import[] {
  const between = imports.filter(({ from, to }) => groupOf(from) !== groupOf(to));
  return between.filter((one) => {
    const reached = new Set([groupOf(one.to)]);
    for (const group of reached)
      for (const { from, to } of between) if (groupOf(from) === group) reached.add(groupOf(to));
    return reached.has(groupOf(one.from));
  });
}

import { expect, test } from "vitest";
import { openRepository } from "../../src/git/repository.ts";
import { FileOrdering } from "../../src/session/changes/file-ordering.ts";
import { Comparison } from "../../src/session/compare/comparison.ts";
import { Contents } from "../../src/session/content/contents.ts";
import { standIn } from "../editor/editor.ts";

const defining = (name) => `export function ${name}() {}\n`;
const FIRST = {
  "README.md": "Read.\n",
  "a.ts": "fromZ();\n",
  "b.ts": "fromY();\n",
  "y.ts": defining("fromY"),
  "z.ts": defining("fromZ"),
};
/** Now z.ts needs b.ts, and a.ts a new file. */
const SECOND = {
  "a.ts": "fromZ(fromN());\n",
  "b.ts": `fromY();\n${defining("fromB")}`,
  "n.ts": defining("fromN"),
  "z.ts": `${defining("fromZ")}fromB();\n`,
};

async function versions() {
  const repo = (await standIn()).createRepo("acme/shop", { "base.txt": "base\n" });
  const base = repo.resolve("main");
  const heads = [repo.commit("feature", FIRST), repo.commit("feature", SECOND)];
  const repository = await openRepository(repo.clone({ branch: "feature" }));
  const contents = new Contents({ repository });
  const requestFor = async (head) => {
    const files = await contents.changedFiles(base, head);
    return { contents, repository, comparison: new Comparison({ base, head, files, commits: [] }) };
  };
  return Promise.all(heads.map(requestFor));
}

const pathsOf = (ordering) => [...ordering.files.keys()].join(" ");

test("the order goes by role at once, and files that the reader has passed keep their places", async () => {
  const [first] = await versions();
  for (const [reached, expected] of [
    [undefined, "z.ts a.ts y.ts b.ts README.md"],
    ["a.ts", "a.ts z.ts y.ts b.ts README.md"],
  ]) {
    const ordering = new FileOrdering({ order: "reading", reached: () => reached });
    ordering.follow(first, { isTentative: false });
    expect(pathsOf(ordering)).toBe("a.ts b.ts y.ts z.ts README.md");
    await ordering.map();
    expect(pathsOf(ordering)).toBe(expected);
  }
});

test("a push only adds files to the order, unless the version before it came from the cache", async () => {
  const [first, second] = await versions();
  for (const [isTentative, expected] of [
    [false, "z.ts a.ts y.ts b.ts README.md"],
    [true, "y.ts b.ts z.ts a.ts README.md"],
  ]) {
    const ordering = new FileOrdering({ order: "reading", reached: () => undefined });
    for (const request of [first, first, second]) {
      ordering.follow(request, { isTentative });
      await ordering.map();
    }
    expect(pathsOf(ordering).replace("n.ts ", "")).toBe(expected);
    expect(pathsOf(ordering)).toMatch(/n\.ts .*a\.ts/);
  }
});

// version-1/ holds files as the first release writes them. They must keep opening, so never regenerate them.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { readCache } from "../../src/store/cache.ts";
import { Drafts } from "../../src/store/drafts.ts";
import { MarkedSet } from "../../src/store/marked-set.ts";
import { Outbox } from "../../src/store/outbox.ts";
import { useStage } from "../session/stage.ts";

const stage = useStage();
const stored = (name: string) => join(stage.home, name);
beforeEach(() => cpSync(new URL("version-1", import.meta.url), stage.home, { recursive: true }));

test("an outbox keeps every field", () => {
  const files = readdirSync(stored("outbox")).map((name) => JSON.parse(readFileSync(stored(`outbox/${name}`), "utf8")));
  const entries = new Outbox(stored("outbox"), expect.fail).list();
  expect(entries.map(({ write }) => write.kind)).toEqual(["thread", "reply", "submit"]);
  expect(entries.map((entry) => ({ version: 1, ...entry }))).toEqual(files);
});

test("drafts are found by their targets", () => {
  const drafts = new Drafts(stored("drafts"), expect.fail);
  const bodies = drafts.list().map(({ target }) => drafts.find(target).body);
  expect(bodies.sort()).toEqual(["An answer", "Half a\nthought"]);
});

test("marks and the cache open", () => {
  expect(new MarkedSet(stored("marks")).has("a.txt")).toBe(true);
  expect(readCache('github.com/acme/shop {"branch":"feature"}')).toBe(7);
});

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, smallReview, temporaryFolder } from "../editor/editor.ts";
import { nodeFolder } from "./nodes.ts";
import { GIT_URL, health, run, SLOW } from "./steps.ts";

const ahead = (folder) => ({ PATH: `${folder}:${process.env.PATH}` });

test("Node 18 gets one line from the editor, health and the command, and the option gets past it", SLOW, async () => {
  const env = ahead(await nodeFolder(18));
  const { editor } = await smallReview({ started: false, env });
  const line = /Node 20 or later is needed, and \S+ is 18\.[\d.]+; set the option `node` to a newer one\./;
  await editor.command("FudeReviewStart");
  await editor.says(line);
  expect(await editor.messages()).toHaveLength(1);
  expect(await health(editor)).toMatch(line);
  await expect(run(join(ROOT, "bin/fude.cjs"), ["--help"], { env })).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^fude: Node 20 or later is needed[^\n]+\n$/),
  });

  await editor.lua(`require("fude").setup({ node = "~/absent/node" })`);
  await editor.command("FudeReviewStart");
  await editor.says("Option node names ~/absent/node, which is not a program");
  await editor.lua(`require("fude").setup({ node = ... })`, process.execPath);
  await editor.start();
  expect(await health(editor)).toContain(`Node ${process.versions.node} at ${process.execPath}`);
});

test("Node 18 gets the same line where there is no bundle yet", SLOW, async () => {
  const root = temporaryFolder();
  await run("git", ["clone", "--quiet", GIT_URL, root]);
  const { editor } = await smallReview({ started: false, env: { ...ahead(await nodeFolder(18)), FUDE_ROOT: root } });
  await editor.command("FudeReviewStart");
  await editor.says(/Node 20 or later is needed, and \S+ is 18\./);
  expect(await editor.messages()).toHaveLength(1);
});

test("a version manager's shim gives health the Node that the host runs, not the project's", SLOW, async () => {
  const [shims, old] = [temporaryFolder(), join(await nodeFolder(18), "node")];
  const shim = `#!/bin/sh\n[ -e .nvmrc ] && exec '${old}' "$@"\nexec '${process.execPath}' "$@"\n`;
  writeFileSync(join(shims, "node"), shim, { mode: 0o755 });
  const prepare = ({ dir }) => writeFileSync(join(dir, ".nvmrc"), "18\n");
  const { editor } = await smallReview({ prepare, env: ahead(shims) });
  expect(await health(editor)).toContain(`Node ${process.versions.node} at`);
});

test("the option takes a command, and health says when that Node cannot use the bytecode", SLOW, async () => {
  const other = join(await nodeFolder(process.versions.node.startsWith("22.") ? 24 : 22), "node");
  const { editor } = await smallReview({ setup: `{ node = { "env", "${other}" } }` });
  expect(await health(editor)).toMatch(new RegExp(`at ${other}.*bytecode is not in use`, "s"));
});

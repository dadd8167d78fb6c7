import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openEditor, ROOT, smallReview, temporaryFolder } from "../editor/editor.ts";
import { doesTheMainJob, GIT_URL, run, SLOW } from "./steps.ts";

async function installedWithNpm(source) {
  const project = temporaryFolder();
  writeFileSync(join(project, "package.json"), "{}");
  await run("npm", ["install", source], { cwd: project });
  const review = await smallReview({ started: false, env: { FUDE_ROOT: join(project, "node_modules/fude.nvim") } });
  await doesTheMainJob(review, join(project, "node_modules/.bin/fude"));
}

test("from the packed tarball, which holds no tests and no sources", SLOW, async () => {
  const folder = temporaryFolder();
  await run("npm", ["pack", "--pack-destination", folder], { cwd: ROOT });
  const { name, version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const tarball = join(folder, `${name}-${version}.tgz`);
  const top = new Set(
    (await run("tar", ["-tzf", tarball]))
      .trim()
      .split("\n")
      .map((path) => path.split("/")[1]),
  );
  expect([...top].sort()).toEqual([
    "LICENSE",
    "README.md",
    "bin",
    "dist",
    "doc",
    "lua",
    "package.json",
    "plugin",
    "rplugin",
    "skills",
  ]);
  await installedWithNpm(tarball);
});

test("from a git URL with npm", SLOW, () => installedWithNpm(`git+${GIT_URL}`));

test(
  "with vim.pack and the manual's snippet, which builds at the first command and after an update",
  SLOW,
  async () => {
    const [, snippet] = /\*fude-vim\.pack\*[\s\S]*?>lua\n([\s\S]*?)\n</.exec(
      readFileSync(join(ROOT, "doc/fude.txt"), "utf8"),
    );
    // npm needs the user's registry settings, which the editor's own home hides.
    const npm = Object.entries(process.env).filter(([name]) =>
      /^(npm_config_(registry|cache)|NODE_EXTRA_CA_CERTS|\w+_proxy)$/i.test(name),
    );
    const env = {
      FUDE_ROOT: temporaryFolder(),
      npm_config_userconfig: join(homedir(), ".npmrc"),
      npm_config_ignore_scripts: "true",
      no_proxy: "127.0.0.1",
      ...Object.fromEntries(npm),
    };
    const review = await smallReview({ started: false, env });
    const { editor } = review;
    const install = `vim.fn.confirm = function() return 1 end\n${snippet.replace(/https:[^"]+/, GIT_URL)}`;
    await editor.lua(install);
    const root = await editor.lua("return vim.pack.get()[1].path");
    await editor.command("FudeReviewStart");
    await expect.poll(() => editor.lua("return record.events"), SLOW).toContain("FudeStarted");
    expect((await editor.messages()).join()).toMatch(/installing packages.*bundling.*Built/);
    await editor.command("FudeReviewStop");
    await doesTheMainJob(review, join(root, "bin/fude.cjs"));
    expect(await run("git", ["status", "--porcelain"], { cwd: root })).toBe("");

    appendFileSync(join(root, "src/editor/app/main.ts"), "// An update\n");
    const later = await openEditor({ ...review, file: "a.txt", env, home: editor.home });
    await later.lua(install);
    await later.start();
    expect(await later.messages()).toContain("fude: Building, which takes a few seconds…");
  },
);

// Root may write anywhere, so these tests need a real read-only mount. Linux lets any user make one of their own.
import { execFile, spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { writeCache } from "../../src/store/cache.ts";
import { saveProvisionalMarks } from "../../src/store/provisional-marks.ts";
import { ROOT } from "../editor/editor.ts";
import { useStage } from "../session/stage.ts";

const stage = useStage();
const canMount = spawnSync("unshare", ["-rm", "true"]).status === 0;

/** Gives what `code` returns in a process for which `folder` is read-only. Its `src` imports a module. */
async function withReadOnly(folder: string, code: string) {
  mkdirSync(folder, { recursive: true });
  const script = `const src = (path) => import(${JSON.stringify(join(ROOT, "src/"))} + path);
    console.log(JSON.stringify(await (async () => { ${code} })().catch((error) => error.message)));`;
  const node = [process.execPath, "--import", "tsx", "--input-type=module", "--eval", script];
  const mounted = ["-rm", "sh", "-c", 'mount --bind -o ro "$0" "$0" && exec "$@"', folder, ...node];
  return JSON.parse(
    (await promisify(execFile)("unshare", mounted, { cwd: ROOT, env: { ...process.env, TMPDIR: stage.home } })).stdout,
  );
}

test.runIf(canMount)("a read-only cache is read, and what must be written goes to a temporary folder", async () => {
  writeCache("key", "cached");
  saveProvisionalMarks("a.txt", [], {});
  const found = await withReadOnly(
    process.env.XDG_CACHE_HOME,
    `const { readCache, writeCache } = await src("store/cache.ts");
    const { existsSync } = await import("node:fs");
    writeCache("key", "newer");
    (await src("store/provisional-marks.ts")).forgetProvisionalMarks("a.txt");
    const copy = await (await src("session/inbox/own-copy.ts")).ownCopyOf({ host: "127.0.0.1", owner: "acme", name: "shop" });
    return { cached: readCache("key"), copy, isRepository: existsSync(copy + "/.git/HEAD") };`,
  );
  expect(found).toMatchObject({ cached: "cached", isRepository: true });
  expect(existsSync(found.copy)).toBe(false);
});

test.runIf(canMount)("a read-only state folder is named in plain words", async () => {
  const state = process.env.XDG_STATE_HOME;
  const code = `const { stateFolder, writePrivate } = await src("store/files.ts"); writePrivate(stateFolder("a"), "");`;
  expect(await withReadOnly(state, code)).toMatch(/^Could not save: \S+ is read-only; fix that and try again\.$/);
});

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { isolatedEnv } from "../../isolation.ts";
import { repositoryWith, writeAll } from "../../session/local/work.ts";
import { TWO_FILES } from "../changes/view.ts";
import { openEditor, ROOT } from "../editor.ts";

const RECORDING = `{ local_review = { send = function(prompt, threads)
  record.sent = vim.list_extend(record.sent or {}, { { prompt = prompt, threads = threads } })
end } }`;

/** An agent's uncommitted work, in the changes view of a review that was started with that one command. */
export async function agentsWork({ base = TWO_FILES.base, head = TWO_FILES.head, ...options } = {}) {
  const dir = repositoryWith(base);
  writeAll(dir, head);
  const editor = await openEditor({ dir, size: [100, 40], setup: RECORDING, ...options });
  await editor.command("FudeReviewChanges");
  await editor.sees(/lines? left/);
  const fude = (...words) =>
    execFileSync(process.execPath, [join(ROOT, "bin/fude.cjs"), "local", ...words], {
      cwd: dir,
      env: isolatedEnv(editor.home),
      encoding: "utf8",
    });
  return {
    dir,
    editor,
    fude,
    write: (files) => writeAll(dir, files),
    sent: () => editor.lua("return record.sent or {}"),
  };
}

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { openEditor } from "../editor.ts";

export function draftsOf(editor) {
  const host = join(editor.home, "state/fude/127.0.0.1");
  const folder = join(host, readdirSync(host)[0], "drafts");
  return readdirSync(folder).flatMap((name) => (name.endsWith(".draft") ? join(folder, name) : []));
}

export async function restart({ github, dir, editor }) {
  const next = await openEditor({ github, dir, file: "a.txt", home: editor.home });
  await next.start();
  return next;
}

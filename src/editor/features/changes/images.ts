// Opens what the view cannot show: a changed image, or an image or link in the comments under a row.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Failure } from "../../../base/failure.ts";
import { type ImageVersion, imagePage, isImage } from "../../../review/changes/image-page.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import { digest, writableCacheFolder, writePrivate } from "../../../store/files.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Editor } from "../../core/editor.ts";
import { renderContextOf } from "../../core/render-context.ts";
import { markdownRows } from "../../ui/text/markdown.ts";
import { remarkOf } from "../threads/comment-view.ts";
import type { ViewPress } from "./keys.ts";
import type { PageRow } from "./page.ts";
import { isCode } from "./rows.ts";

const LFS_POINTER = "version https://git-lfs";
/** Wide enough that no link is broken over two rows. */
const UNWRAPPED = 10_000;

export async function openImage({ editor, review, col }: ViewPress, { block, row }: PageRow, document: Document) {
  const { file } = block.reading.diff;
  const choices = new Map<string, [label: string, open: () => unknown]>();
  if (isImage(file.path)) choices.set("", ["Before and after", () => compareImage(editor, review, file)]);
  const add = (label: string, url: string) => choices.set(url, [label, () => editor.browse(url)]);

  // This key takes the place of Neovim's own, which opens the address under the cursor.
  const text = isCode(row) ? row.text : "";
  const cursor = Buffer.from(text).subarray(0, col).toString().length;
  for (const { 0: url, index } of text.matchAll(/https?:\/\/[^\s"'`<>()]*[^\s"'`<>().,;]/g))
    if (index <= cursor && cursor < index + url.length) return editor.browse(url);

  const rendering = renderContextOf(editor.options, review, UNWRAPPED, { chosen: new Map(), all: true });
  const bodies = (document.inView?.placed ?? []).flatMap(
    ({ thread, draft }) => thread?.comments.map((one) => remarkOf(one).body) ?? draft?.body ?? [],
  );
  for (const { spans } of bodies.flatMap((body) => markdownRows(body, "", rendering)))
    for (const { text: label, url } of spans) if (url) add(label === url ? url : `${label} ${url}`, url);

  const [first, second] = choices.values();
  if (!first) throw new Failure("usage", "There is no image or link here.");
  await (second ? await editor.select("Open", [...choices.values()]) : first[1])?.();
}

async function compareImage(editor: Editor, review: ActiveReview, file: ChangedFile): Promise<void> {
  const comparison = await review.compared();
  const versions: ImageVersion[] = [];
  for (const side of ["LEFT", "RIGHT"] as const) {
    const version = comparison.versionOf(comparison.pathOf(file), side);
    const bytes = await review.session.source.contents.bytesIn(review.form, version);
    if (bytes === "missing") continue;
    if (bytes === "too-large") throw new Failure("usage", `${file.path} is over 10 MB; :FudeOpenPRURL opens the PR.`);
    if (bytes.subarray(0, LFS_POINTER.length).toString() === LFS_POINTER)
      throw new Failure("usage", `${file.path} is in Git LFS; check the PR out, with git-lfs installed.`);
    versions.push({ label: side === "LEFT" ? "Before" : "After", path: version.path, bytes });
  }
  if (versions.length === 0) throw new Failure("not-found", `${file.path} could not be read.`);
  review.requireRunning();
  const page = join(writableCacheFolder(), `${digest(`${review.id} ${file.path}`)}.html`);
  writePrivate(page, imagePage(file.path, versions), { fsync: false });
  review.disposers.add(() => rmSync(page, { force: true }));
  editor.shim.tell("ui.browse", { url: pathToFileURL(page).href });
}

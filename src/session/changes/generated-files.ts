import { orElse } from "../../base/failure.ts";
import { type FileVersion, hasFile } from "../../git/objects.ts";
import type { Repository } from "../../git/repository.ts";
import type { FileDiff } from "../../review/changes/file-diff.ts";
import {
  type GeneratedAttribute,
  hasGeneratedHeader,
  isLockFile,
  parseAttributes,
} from "../../review/changes/generated.ts";
import { summariseLockFile } from "../../review/changes/lock-summary.ts";
import type { Contents } from "../content/contents.ts";
import { runInSlices } from "./slices.ts";

/** Tells which files are generated. Only the base has a say, so that a PR cannot hide a file of its own. */
export class GeneratedFiles {
  private readonly attributes = new Map<string, Promise<GeneratedAttribute>>();

  constructor(
    private readonly contents: Contents,
    private readonly base: string,
    private readonly repository?: Repository,
  ) {}

  /** What the file's row says, if it is generated. */
  async labelOf(diff: FileDiff): Promise<string | undefined> {
    const { file, before, after } = diff;
    if (file.note === "symlink") return undefined;
    // Both names count, or a rename would hide any file.
    const paths = file.oldPath ? [file.oldPath, file.path] : [file.path];
    const marks = await Promise.all(paths.map((path) => this.markOf(path)));
    if (marks.includes(false)) return undefined;
    if (paths.every(isLockFile)) return runInSlices(summariseLockFile(diff));
    if (marks.every(Boolean)) return "Generated, says .gitattributes";
    if (!hasGeneratedHeader(before) || (file.status !== "deleted" && !hasGeneratedHeader(after))) return undefined;
    const { lines = [] } = await this.contents.read({ commit: this.base, path: file.oldPath ?? file.path });
    return hasGeneratedHeader(lines) ? "Generated, says its header" : undefined;
  }

  /** The nearest .gitattributes that speaks of the path decides. */
  private async markOf(path: string): Promise<boolean | undefined> {
    const folders = ["", ...[...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1))];
    const all = await Promise.all(folders.map((folder) => this.attributesIn(folder)));
    const states = all.map((stateOf, depth) => stateOf(path.slice(folders[depth]?.length)));
    return states.findLast((state) => state !== undefined) ?? undefined;
  }

  private attributesIn(folder: string): Promise<GeneratedAttribute> {
    const known =
      this.attributes.get(folder) ?? this.readAttributes({ commit: this.base, path: `${folder}.gitattributes` });
    this.attributes.set(folder, known);
    return known;
  }

  private async readAttributes(version: FileVersion): Promise<GeneratedAttribute> {
    const { contents, repository } = this;
    // Few folders have the file, and `read` takes trouble to make sure that one is really missing.
    const isLocal = repository && (await contents.obtain(this.base));
    if (isLocal && !(await hasFile(repository.git, version).catch(orElse(true)))) return () => undefined;
    return parseAttributes((await contents.read(version)).lines ?? []);
  }
}

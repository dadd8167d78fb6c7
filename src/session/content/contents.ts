import { Failure, isFailure, orElse } from "../../base/failure.ts";
import { batched, Memo } from "../../base/memo.ts";
import { readConverted } from "../../git/conversions.ts";
import { changedFiles, filePatch, mergeBase } from "../../git/diff.ts";
import { type Blob, type FileVersion, missingObjects, readBlob } from "../../git/objects.ts";
import { fetchObjects } from "../../git/remote.ts";
import type { Repository } from "../../git/repository.ts";
import { readInWorkTree } from "../../git/work-tree.ts";
import type { GitHub } from "../../github/client.ts";
import { compare, loadBlob } from "../../github/files.ts";
import { decodeFile, FILE_SIZE_LIMIT, type FileText } from "../../review/lines/file-text.ts";
import { type HunkSpan, hunkSpans } from "../../review/lines/patch.ts";
import type { ChangedFile, PullRequest } from "../../review/model/pull-request.ts";
import { log } from "../../store/log.ts";

/** Where files are read from: the clone, or GitHub when the clone lacks them. Either may be absent. */
export interface Origins {
  repository?: Repository;
  remote?: string;
  github?: GitHub;
  signal?: AbortSignal;
}

/** As git and GitHub hold a file, or as a checkout writes it through filters and other attributes. */
export type FileForm = "stored" | "checked-out";

const TEXT_BUDGET_LINES = 400_000;
const COMPARE_FILE_LIMIT = 300;

/** Files and diffs at any commit: from local git, fetched when missing, with the API as the last resort. */
export class Contents {
  /** Lets a fetch ask for the PR's ref where a server refuses bare commit ids. */
  pr?: Pick<PullRequest, "number" | "head">;
  private readonly texts = new Memo<FileText>(TEXT_BUDGET_LINES, (text) => 20 + (text.lines?.length ?? 0));
  private readonly diffs = new Memo<ChangedFile[]>(30_000, (files) => 100 + files.length);
  private readonly bases = new Memo<string | undefined>(1000);
  private readonly patches = new Memo<HunkSpan[]>(1000);
  private readonly obtained = new Map<string, Promise<boolean>>();
  private readonly unobtainable = new Set<string>();
  private readonly encodings = new Map<string, string>();

  constructor(private readonly origins: Origins) {}

  /** A legacy encoding cannot be told from the bytes, so the editor passes on what it chose for a file. */
  setEncoding(path: string, encoding: string): void {
    if (encoding && encoding !== "utf-8") this.encodings.set(path, encoding);
  }

  /** Bytes of a file, as `read` would give them. */
  decode(path: string, bytes: Buffer): FileText {
    return decodeFile(bytes, this.encodings.get(path));
  }

  /** Forgets which commits could not be fetched, so that they are tried again. */
  retryMissing(): void {
    for (const commit of this.unobtainable) this.obtained.delete(commit);
    if (this.unobtainable.size > 0) this.bases.clear();
    this.unobtainable.clear();
  }

  async read(version: FileVersion): Promise<FileText> {
    if (!version.commit) return { kind: "unavailable" };
    const encoding = this.encodings.get(version.path);
    try {
      return await this.texts.get(`${version.commit}${encoding}:${version.path}`, async () => {
        const blob = await this.blob(version);
        return typeof blob === "string" ? { kind: blob === "missing" ? "absent" : blob } : decodeFile(blob, encoding);
      });
    } catch (error) {
      if (!isFailure(error)) throw error;
      return { kind: "unavailable" };
    }
  }

  /** A file as it is shown to the user. */
  async readIn(form: FileForm, version: FileVersion): Promise<FileText> {
    const { repository } = this.origins;
    const stored = await this.read(version);
    if (form === "stored" || !repository || (stored.kind !== "text" && stored.kind !== "binary")) return stored;
    const encoding = this.encodings.get(version.path);
    return this.texts.get(`checked-out ${version.commit}${encoding}:${version.path}`, async () => {
      const bytes = await readConverted(repository, version);
      if (!bytes) return stored;
      if (bytes.length > FILE_SIZE_LIMIT) return { kind: "too-large" };
      const converted = decodeFile(bytes, encoding);
      // A file that was checked out before its filter was set up is still as stored.
      const onDisk = new Set(decodeFile(readInWorkTree(repository.root, version.path), encoding).lines);
      const likeness = ({ lines = [] }: FileText): number => lines.filter((line) => onDisk.has(line)).length;
      return likeness(stored) > likeness(converted) ? stored : converted;
    });
  }

  /** A file that is not text. In a checkout it goes through git's filters, which is how Git LFS gives its content. */
  async bytesIn(form: FileForm, version: FileVersion): Promise<Blob> {
    const { repository } = this.origins;
    const stored = await this.blob(version);
    if (form === "stored" || !repository || typeof stored === "string") return stored;
    return (await readConverted(repository, version)) ?? stored;
  }

  /**
   * The file's lines in `form`, unless the conversion adds or drops lines. Then the stored lines are returned, so that
   * line numbers always match the stored file.
   */
  async numberedLines(form: FileForm, version: FileVersion): Promise<string[] | undefined> {
    const [stored, shown] = await Promise.all([this.read(version), this.readIn(form, version)]);
    return stored.lines?.length === shown.lines?.length ? shown.lines : stored.lines;
  }

  /** Whether git has the commit, after fetching it if need be. */
  obtain(commit: string): Promise<boolean> {
    const known = this.obtained.get(commit) ?? this.obtainAll(commit);
    this.obtained.set(commit, known);
    return known;
  }

  changedFiles(base: string, head: string): Promise<ChangedFile[]> {
    return this.diffs.get(`${base}..${head}`, async () => {
      const { repository, github } = this.origins;
      if (repository && (await this.hasBoth(base, head))) return changedFiles(repository.git, base, head);
      const compared = github && (await compare(github, base, head));
      if (compared?.mergeBase === base && compared.files.length < COMPARE_FILE_LIMIT) return compared.files;
      throw new Failure("not-found", "Those commits could not be fetched; check that `git fetch` works here.");
    });
  }

  /** Undefined when neither git nor GitHub can tell. */
  async mergeBase(one: string, other: string): Promise<string | undefined> {
    const { repository, github } = this.origins;
    try {
      return await this.bases.get(`${one}...${other}`, async () => {
        const local = repository && !repository.isShallow && (await this.hasBoth(one, other));
        return local ? mergeBase(repository.git, one, other) : github && (await compare(github, one, other)).mergeBase;
      });
    } catch (error) {
      if (!isFailure(error)) throw error;
      return undefined;
    }
  }

  /** The hunks that git gives between two versions of a file; undefined without git. */
  async hunks(from: FileVersion, to: FileVersion): Promise<HunkSpan[] | undefined> {
    const git = this.origins.repository?.git;
    if (!git || !(await this.hasBoth(from.commit, to.commit))) return undefined;
    return this.patches
      .get(JSON.stringify([from, to]), async () => hunkSpans(await filePatch(git, from, to)))
      .catch(orElse(undefined));
  }

  private async hasBoth(one: string, other: string): Promise<boolean> {
    return (await Promise.all([this.obtain(one), this.obtain(other)])).every(Boolean);
  }

  private async blob(version: FileVersion): Promise<Blob> {
    const git = this.origins.repository?.git;
    if (git) {
      // A partial clone fetches as it reads, so it can fail where the API still answers.
      const fromGit = (): Promise<Blob | undefined> => readBlob(git, version).catch(orElse(undefined));
      let blob = await fromGit();
      if (blob === "missing") blob = (await this.obtain(version.commit)) ? await fromGit() : undefined;
      if (blob) return blob;
    }
    if (!this.origins.github) throw new Failure("not-found", `${version.commit} is not in this repository.`);
    return loadBlob(this.origins.github, version.commit, version.path);
  }

  private readonly obtainAll = batched(async (commits: string[]): Promise<boolean[]> => {
    const { repository, remote } = this.origins;
    if (!repository) return commits.map(() => false);
    const stillMissing = (ids: string[]): Promise<string[]> => missingObjects(repository.git, ids).catch(orElse(ids));
    let missing = await stillMissing(commits);
    for (const [wanted, withoutHistory] of remote ? this.fetchPlans(missing, repository.isShallow) : []) {
      if (!wanted.some((one) => missing.includes(typeof one === "number" ? (this.pr?.head ?? "") : one))) continue;
      await fetchObjects(repository, remote ?? "", wanted, { withoutHistory, signal: this.origins.signal }).catch(
        (error: unknown) => log("A fetch failed", error),
      );
      missing = await stillMissing(missing);
    }
    for (const commit of missing) this.unobtainable.add(commit);
    return commits.map((commit) => !missing.includes(commit));
  });

  /**
   * The fetches to try, in order. The head is fetched with its history, so that a shallow clone can still pull it. One
   * unknown id fails a whole fetch, so the other commits are tried together and then one by one.
   */
  private fetchPlans(missing: string[], isShallow: boolean): [(string | number)[], boolean][] {
    const { head = "", number = 0 } = this.pr ?? {};
    const others = missing.filter((commit) => commit !== head);
    const alone = others.length > 1 ? others.map((commit): [string[], boolean] => [[commit], isShallow]) : [];
    // With nothing checked out, as in our own copy of a repository, there is nothing to pull into.
    const isHeadAlone = isShallow && !this.origins.repository?.head.sha;
    return [[[number], isHeadAlone], [[head], isHeadAlone], [others, isShallow], ...alone];
  }
}

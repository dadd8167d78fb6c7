import { devNull } from "node:os";
import { Memo } from "../../base/memo.ts";
import { plainLine } from "../../base/plain-text.ts";
import { renamesBetween, withOtherNames } from "../../git/diff.ts";
import type { Entry } from "../../git/entries.ts";
import { type Git, objectId } from "../../git/git.ts";
import { readEntry, readObject } from "../../git/objects.ts";
import { decodeFile } from "../../review/lines/file-text.ts";
import { mapLines } from "../../review/lines/line-map.ts";
import type { Change } from "../round/round.ts";
import { type Presence, presenceIn, type Staging, staged, stagingOf, type TextEdit } from "./presence.ts";

const CACHED = 2000;
const MOST_COMMITS = 250;
const WHOLE_FILE = { from: 0, to: Number.POSITIVE_INFINITY };

/** `raw` lines hold each byte and line end, so that a file is rebuilt exactly. `lines` are as the editor shows them. */
interface FileLines {
  raw: string[];
  lines: string[];
}

const NO_FILE: FileLines = { raw: [], lines: [] };

/** Reads changes out of a clone's commits and trees, finds them in others, and applies them. */
export class Versions {
  private readonly texts = new Memo<FileLines | undefined>(CACHED);
  private readonly entries = new Memo<Entry>(CACHED);
  private readonly renames = new Memo<Map<string, string>>(CACHED);
  private readonly presences = new Memo<Presence>(10 * CACHED);
  private readonly logs = new Memo<string[]>(CACHED);

  /** Renames are looked for since `base`. */
  constructor(
    readonly git: Git,
    private readonly base: string,
  ) {}

  entry(commit: string, path: string): Promise<Entry> {
    return this.entries.get(`${commit}:${path}`, () => readEntry(this.git, { commit, path }));
  }

  /** Undefined for what has no lines: a binary or huge file, a link or a submodule. */
  text(entry: Entry): Promise<FileLines | undefined> {
    return this.texts.get(entry, async () => {
      if (!entry) return NO_FILE;
      const bytes = entry.startsWith("100") ? await readObject(this.git, entry.slice(7)) : undefined;
      const lines = bytes && !bytes.includes(0) && decodeFile(bytes).lines;
      return lines ? { raw: bytes.toString("latin1").match(/[^\n]+\n?|\n/g) ?? [], lines } : undefined;
    });
  }

  /** A file's name, and the other that it has if it was renamed between two versions. */
  async names(path: string, to: string, from = this.base): Promise<string[]> {
    if ((await this.entry(from, path)) && (await this.entry(to, path))) return [path];
    return withOtherNames([path], await this.renames.get(from + to, () => renamesBetween(this.git, from, to)));
  }

  /** The runs of changed lines between two versions of a file, or one change of the whole where there are none. */
  async split(change: Change): Promise<Change[]> {
    if (change.edit || change.from === change.to) return change.edit ? [change] : [];
    const [before, after] = await Promise.all([this.text(change.from), this.text(change.to)]);
    const edits = before && after && change.to ? mapLines(before.raw, after.raw).edits : [];
    return edits.length > 0 ? edits.map((edit) => ({ ...change, edit })) : [change];
  }

  /** The one test of truth: whether a file, as it is in some version, has the change. */
  presenceInFile(change: Change, entry: Entry): Promise<Presence> {
    return this.presences.get(JSON.stringify([change.from, change.to, change.edit, entry]), async () => {
      if (!change.edit && entry === change.to) return { state: "present", span: WHOLE_FILE };
      const [edit, now] = await Promise.all([this.textEdit(change), this.text(entry)]);
      return edit && now ? presenceIn(edit, now.raw) : { state: entry === change.from ? "absent" : "unclear" };
    });
  }

  async presence(change: Change, version: string): Promise<Presence> {
    let entry = await this.entry(version, change.path);
    const renamed = entry || !change.edit ? [] : await this.names(change.path, version);
    for (const name of renamed) entry ||= await this.entry(version, name);
    return this.presenceInFile(change, entry);
  }

  async has(version: string, changes: Change[]): Promise<boolean> {
    const found = await Promise.all(changes.map((change) => this.presence(change, version)));
    return found.every(({ state }) => state === "present");
  }

  /** The first of the PR's commits from which the changes are there up to `head`, which has them. */
  async firstCommit(changes: Change[], head: string, mergeBase?: string): Promise<string> {
    const paths = [...new Set((await Promise.all(changes.map(({ path }) => this.names(path, head)))).flat())];
    const range = [objectId(head), ...(mergeBase ? [`^${objectId(mergeBase)}`] : [])];
    const args = ["rev-list", "--topo-order", `--max-count=${MOST_COMMITS}`, ...range, "--", ...paths];
    const log = async () => (await this.git.run(args, { env: { GIT_LITERAL_PATHSPECS: "1" } })).match(/\w+/g) ?? [];
    let first = head;
    for (const commit of await this.logs.get(args.join("\0"), log)) {
      if (!(await this.has(commit, changes))) break;
      first = commit;
    }
    return first;
  }

  /** The file `base` with those of the changes that can be taken over from the file `source`, and which those are. */
  async apply(changes: Change[], base: Entry, source: Entry): Promise<{ entry: Entry; applied: Change[] }> {
    const whole = changes.filter(({ edit, from, to }) => !edit && from === base && to === source);
    if (whole.length > 0) return { entry: source, applied: whole };
    const [old, now] = await Promise.all([this.text(base), this.text(source)]);
    const stagings = new Map<Change, Staging>();
    for (const change of source ? changes : []) {
      const edit = await this.textEdit(change);
      const staging = edit && old && now && stagingOf(edit, old.raw, now.raw);
      if (staging) stagings.set(change, staging);
    }
    const applied = [...stagings.keys()];
    if (!old || !now || applied.length === 0) return { entry: base, applied };
    const mode = (applied.some(({ from, to }) => from.slice(0, 6) !== to.slice(0, 6)) ? source : base).slice(0, 6);
    const text = staged(old.raw, now.raw, [...stagings.values()]);
    if (text === now.raw.join("")) return { entry: mode + source.slice(6), applied };
    const args = ["hash-object", "-w", "--no-filters", ...(text ? ["--stdin"] : ["--", devNull])];
    const id = await this.git.run(args, { input: text ? Buffer.from(text, "latin1") : undefined });
    return { entry: `${mode} ${id.trim()}`, applied };
  }

  /** A change's place, and its lines as in a diff. */
  async shown({ path, from, to, edit }: Change): Promise<{ place: string; diff: string[] }> {
    const [before, after] = await Promise.all([this.text(from), this.text(to)]);
    if (!edit) return { place: `${path} (${!to ? "deleted" : from ? "replaced" : "new"})`, diff: [] };
    const removed = before?.lines.slice(edit.from, edit.to).map((line) => `-${line}`) ?? [];
    const added = after?.lines.slice(edit.newFrom, edit.newTo).map((line) => `+${line}`) ?? [];
    const end = added.length > 1 ? `-${edit.newTo}` : "";
    return { place: `${plainLine(path)}:${edit.newFrom + 1}${end}`, diff: [...removed, ...added] };
  }

  private async textEdit({ from, to, edit }: Change): Promise<TextEdit | undefined> {
    const [before, after] = edit ? await Promise.all([this.text(from), this.text(to)]) : [];
    return edit && before && after && { before: before.raw, after: after.raw, edit };
  }
}

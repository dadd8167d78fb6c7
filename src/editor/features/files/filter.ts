import { Failure, isFailure } from "../../../base/failure.ts";
import { counted, plainLine } from "../../../base/plain-text.ts";
import { loadOwnTeams } from "../../../github/teams.ts";
import { CODE_OWNERS_FILES, parseCodeOwners, pathMatcher } from "../../../review/changes/code-owners.ts";
import { ROLES, type Role, roleOfPath } from "../../../review/order/role.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { trackerOf } from "../progress/tracking.ts";
import { type FileFilter, filterOf, listedFiles, newFilterState, orderingOf } from "./file-order.ts";

export const filter: Action = async (editor, { arg }) => chooseFilter(editor, await editor.review(), arg);

export async function chooseFilter(editor: Editor, review: ActiveReview, given = ""): Promise<void> {
  const spec = given || (await ask(editor, review));
  if (spec === undefined) return;
  const { files } = await review.compared();
  const chosen = await filterFor(editor, review, spec);
  review.stateFor(newFilterState).filter = chosen;
  const { length: count, 0: first } = listedFiles(review, files);
  const buffer = editor.context.windows.map((window) => review.diffBufferIn(window)).find(Boolean);
  if (chosen && first) await buffer?.goTo(editor, { path: first.path, side: "RIGHT", line: 0 });
  editor.notify(`Showing ${chosen ? `${count} of ` : "all "}${counted(files.length, "file")}.`);
}

async function ask(editor: Editor, review: ActiveReview): Promise<string | undefined> {
  const choice = await editor.select("Show", [
    ...(filterOf(review) ? [["All files", "all"] as const] : []),
    ["Files with unread changes", "unread"],
    ["Files that CODEOWNERS gives to you", "mine"],
    ["Source files", "source"],
    ["All but the tests", "!test"],
    ["Files by path or role…", ""],
  ]);
  return choice === "" ? (await editor.input("Part of a path, a glob or a role: "))?.trim() : choice;
}

async function filterFor(editor: Editor, review: ActiveReview, spec: string): Promise<FileFilter | undefined> {
  if (spec === "all" || spec === "") return undefined;
  if (spec === "mine") return ownFiles(editor, review);
  const role = ROLES.find((one) => one === spec.replace(/^!/, ""));
  if (role) return byRole(editor, review, role, role === spec);
  if (spec !== "unread") return byPath(spec);
  const tracker = trackerOf(editor.host, review);
  await tracker.analysed();
  return { label: "unread", has: ({ path }) => tracker.shown?.file(path)?.unreadLines !== 0 };
}

async function byRole({ host }: Editor, review: ActiveReview, role: Role, isWanted: boolean): Promise<FileFilter> {
  // Only the files themselves tell which are generated.
  await orderingOf(host, review).map();
  const has = ({ path }: { path: string }): boolean =>
    ((orderingOf(host, review).files.get(path)?.role ?? roleOfPath(path)) === role) === isWanted;
  return { label: `${isWanted ? "" : "!"}${role}`, has };
}

function byPath(spec: string): FileFilter {
  const wanted = spec.replace(/^!/, "");
  const matches = /[*?]/.test(wanted)
    ? pathMatcher(wanted)
    : (path: string) => path.toLowerCase().includes(wanted.toLowerCase());
  return { label: plainLine(spec), has: ({ path }) => matches(path) === (wanted === spec) };
}

/** Like GitHub, this reads the base's CODEOWNERS. */
async function ownFiles(editor: Editor, review: ActiveReview): Promise<FileFilter> {
  const { contents } = review.session.source;
  const tip = review.pullRequest?.baseTip;
  const commit = tip && (await contents.obtain(tip)) ? tip : (await review.wholeDiff()).base;
  const texts = await Promise.all(CODE_OWNERS_FILES.map((path) => contents.read({ commit, path })));
  const lines = texts.find((text) => text.lines)?.lines;
  if (!lines) throw new Failure("usage", "The base has no CODEOWNERS file.");
  const { config } = review.repository;
  const login = review.pullRequest ? review.state.viewer : config.get("github.user");
  const hasTeams = review.pullRequest && lines.some((line) => /@[\w-]{1,39}\//.test(line));
  const teams = hasTeams ? await teamsOrNone(editor, review) : [];
  const names = [config.get("user.email"), ...[login, ...teams].map((name) => name && `@${name}`)];
  const own = new Set(names.map((name) => name?.toLowerCase()));
  const ownersOf = parseCodeOwners(lines);
  const known = new Map<string, boolean>();
  const isOwn = (path: string): boolean => {
    if (!known.has(path))
      known.set(
        path,
        ownersOf(path).some((owner) => own.has(owner)),
      );
    return known.get(path) === true;
  };
  return { label: "yours", has: ({ path, oldPath = path }) => isOwn(path) || isOwn(oldPath) };
}

async function teamsOrNone(editor: Editor, review: ActiveReview): Promise<string[]> {
  try {
    return await loadOwnTeams(review.github);
  } catch (error) {
    if (!isFailure(error)) throw error;
    editor.notify(`Files of your teams are left out: ${error.message}`, "WARN");
    return [];
  }
}

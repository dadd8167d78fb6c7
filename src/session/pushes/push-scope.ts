import { Failure, MaybeOutdated } from "../../base/failure.ts";
import { commitsBetween } from "../../git/diff.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import type { Changes } from "../../review/model/pull-request.ts";
import { commitOf, type Push } from "../../review/model/pushes.ts";
import { comparisonWithin } from "../compare/part.ts";
import type { Scope } from "../compare/scopes.ts";
import type { Source } from "../sources/source.ts";
import { type Replay, replayOn, VersionGone } from "./interdiff.ts";

const END = /^(?:v\d+|push:[0-9a-f]+)$/i;

export function namesPushes(spec: string): boolean {
  return spec.split(/\.{2,3}/).some((end) => END.test(end));
}

/** `from` is absent for the first push, which is compared with its base. */
export function pushSpec(from: Push | undefined, to: Push | undefined): string {
  return [from, to].map((push) => push?.id ?? "").join("..");
}

/** `v3` is what that push changed, `v2..v4` the work between two, `v2..` all since, and `..v2` the PR as it was. */
export async function resolvePushScope(spec: string, source: Source, whole: Changes): Promise<Scope> {
  const pushes = await source.pushes.list();
  const ends = spec.split(/\.{2,3}/);
  const find = (end: string, before?: Push): Push => {
    const isNamed = ({ name, id }: Push): boolean => [name, id].includes(end.toLowerCase());
    // A head that was pushed again is in the list twice.
    const push = pushes.slice(0, before && pushes.indexOf(before)).findLast(isNamed) ?? pushes.findLast(isNamed);
    if (push) return push;
    const known = pushes.length === 1 ? "only v1" : `v1 to v${pushes.length}`;
    throw new MaybeOutdated(
      `"${end}" is not a ${source.can.followWorkTree ? "version of this review" : "push of this PR"}, which has ${known}.`,
    );
  };
  if (ends.length > 2) throw new Failure("usage", `${spec} names more than two pushes; use one like v1..v2.`);
  const [first = "", second] = ends;
  const to = find((second ?? first) || `v${pushes.length}`);
  const from = second === undefined ? pushes[pushes.indexOf(to) - 1] : first ? find(first, to) : undefined;
  if (from && second && pushes.indexOf(from) >= pushes.indexOf(to))
    throw new Failure("usage", `${spec} holds no push; put the older one first.`);

  const wanted = from ? [from, to] : [to];
  const obtained = await source.pushes.obtain(wanted.map(({ head }) => head));
  const lost = wanted.find((_, at) => !obtained[at]);
  if (lost) throw new VersionGone("not-found", `${lost.name} (${shortSha(lost.head)}) cannot be fetched.`);
  const base = to.head === whole.head ? whole.base : await source.pushes.baseOf(to);
  if (!base || !(await source.contents.obtain(base)))
    throw new VersionGone("not-found", `The base of ${to.name} cannot be fetched.`);
  const start: Replay = from ? await replayOn(source, from, { head: to.head, base }) : { tree: base };

  const git = source.repository?.git;
  const own = to.head === whole.head || !git ? whole.commits : await commitsBetween(git, base, commitOf(to));
  const commits = own.slice(own.findIndex(({ sha }) => from && sha === commitOf(from)) + 1);
  return {
    kind: "pushes",
    spec: pushSpec(from, second === "" ? undefined : to),
    label: from ? `${from.name}..${to.name}` : to.name,
    comparison: await comparisonWithin(whole, source.contents, { base: start.tree, head: to.head, commits }),
    whole,
    warning: start.warning,
  };
}

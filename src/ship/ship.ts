import { Failure } from "../base/failure.ts";
import type { Progress } from "../base/progress.ts";
import { stagedTree, startBranch } from "../git/branch.ts";
import { commitPaths } from "../git/commit.ts";
import { readHead } from "../git/repository.ts";
import type { Description } from "../github/proposal.ts";
import type { PullRequest } from "../review/model/pull-request.ts";
import { readCache, writeCache } from "../store/cache.ts";
import { digest } from "../store/files.ts";
import { changeBetween } from "./change.ts";
import { type DescribeOptions, describe } from "./describe.ts";
import { joinBlocks } from "./markdown.ts";
import type { ShipPlan } from "./plan.ts";
import { propose, rewrite, sameDescription } from "./publish.ts";
import { cloneOf, push } from "./route.ts";
import { evidenceIn, withoutEvidence } from "./tidy.ts";

/**
 * Runs the plan's branch, commit and push steps, and returns the head. Steps that finished before a failure are kept.
 */
export async function deliverCommits(plan: ShipPlan, { signal, onProgress }: Progress): Promise<string> {
  const { commits, route } = plan;
  const repository = cloneOf(plan.workspace);
  let head = repository.head.sha ?? "";
  const now = await readHead(repository.git);
  if (now.sha !== head || now.branch !== repository.head.branch)
    throw new Failure(
      "refused",
      "You switched or committed since this was planned, so nothing was done; run it again.",
    );
  if (plan.startsBranch) await startBranch(repository.git, route.local);
  const from = plan.fromIndex && commits.length > 0 ? await stagedTree(repository.git) : undefined;
  for (const { files, message } of commits) {
    onProgress?.(`Committing on ${route.local}…`);
    head = (await commitPaths(repository, files, message, { from, signal })) ?? head;
  }
  if (plan.pushes) {
    onProgress?.(`Pushing ${route.branch}…`);
    await push(repository, route, { lease: plan.lease?.head, signal });
  }
  return head;
}

export function describeShipped(plan: ShipPlan, head: string, options: DescribeOptions): Promise<Description> {
  const { workspace, route, pr, base, destination } = plan;
  const ends = {
    branch: route.local,
    head,
    pr,
    base,
    since: plan.parent?.forkPoint,
    destination,
    signal: options.signal,
  };
  return changeBetween(workspace, ends).then((change) => describe(change, options));
}

/** A short digest of a description. Demos are left out, since a refresh keeps them. */
export function versionOf({ title, body }: Description): string {
  return digest(`${title}\n${withoutEvidence(body)}`.replace(/\s+/g, " ").trim()).slice(0, 12);
}

/** What `ship` last wrote to a PR. If this is lost, the description counts as someone else's. */
interface LastShipped {
  version: string;
  /** The head that it describes, if it was made from the commits and not given. */
  madeFor?: string;
  /** Whether an agent wrote it, and whether it stresses words of the user's. Earlier releases did not record that. */
  madeWith?: { agent: boolean; focus: boolean };
  /** The name of the template that it follows. */
  template?: string;
  footer?: string;
}

export interface Offer {
  current: Description;
  proposed: Description;
  /** Whether someone wrote or edited what would be replaced, or had it written in a way that this run does not use. */
  isHandwritten: boolean;
}

export interface ShipOptions extends DescribeOptions, Progress {
  /** A title or body from the user, used instead of the generated one. */
  given: Partial<Description>;
  draft: boolean;
  /** Whether to replace the description of an existing PR. */
  accept(offer: Offer): Promise<boolean>;
}

export interface Shipped extends Pick<PullRequest, "id" | "number" | "url"> {
  head: string;
  description: "created" | "refreshed" | "unchanged" | "kept";
}

export function shippedLine({ number, url, description }: Omit<Shipped, "id" | "head">, isDraft: boolean): string {
  if (description !== "created") return `Shipped #${number}; description ${description}.`;
  return `Created ${isDraft ? "draft " : ""}#${number}: ${url}`;
}

export async function ship(plan: ShipPlan, options: ShipOptions): Promise<Shipped> {
  const { workspace, pr } = plan;
  const { title, body } = options.given;
  const head = await deliverCommits(plan, options);
  const isGiven = title !== undefined || body !== undefined;
  const written = pr && readCache<LastShipped>(`shipped ${pr.url}`);
  const template = options.template ?? plan.destination.templates.find(({ name }) => name === written?.template);
  const footer = options.footer ?? written?.footer;
  const made = (): Promise<Description> => {
    options.onProgress?.("Writing the description…");
    return describeShipped(plan, head, { ...options, template, footer });
  };
  const remember = (url: string, text: Description): void =>
    writeCache(`shipped ${url}`, {
      version: versionOf(text),
      madeFor: isGiven ? undefined : head,
      madeWith: { agent: Boolean(options.agent), focus: Boolean(options.focus) },
      template: template?.name,
      footer,
    } satisfies LastShipped);

  if (!pr) {
    const rest = title !== undefined && body !== undefined ? { title, body } : await made();
    const text = { title: title ?? rest.title, body: body ?? rest.body };
    const proposal = { ...text, repositoryId: plan.destination.id, base: plan.base, draft: options.draft };
    const { id, number, url } = await propose(workspace, plan.route, proposal);
    remember(url, text);
    return { id, number, url, head, description: "created" };
  }

  const result = (description: Shipped["description"]): Shipped => ({
    id: pr.id,
    number: pr.number,
    url: pr.url,
    head,
    description,
  });
  const isUntouched = written?.version === versionOf(pr);
  // An agent's wording differs on every run, so "unchanged" is decided by the head and not by comparing texts.
  const isRestyled =
    options.focus ||
    template?.name !== written?.template ||
    (options.footer && !pr.body.includes(options.footer.trim()));
  if (isUntouched && written.madeFor === head && !isGiven && !isRestyled) return result("unchanged");
  const demos = body === undefined || evidenceIn(body).length > 0 ? [] : evidenceIn(pr.body);
  const proposed = isGiven
    ? { title: title ?? pr.title, body: demos.length > 0 ? joinBlocks([body?.trimEnd(), ...demos]) : (body ?? pr.body) }
    : await made();
  if (sameDescription(pr, proposed)) return result("unchanged");
  const current = { title: pr.title, body: pr.body };
  // A text that is made with less than the last one was would throw that work away.
  const { agent = true, focus = false } = written?.madeWith ?? {};
  const isPoorer = (agent && !options.agent) || (focus && !options.focus);
  const isHandwritten = !(isUntouched && (isGiven || (written.madeFor && !isPoorer)));
  if (!(await options.accept({ current, proposed, isHandwritten }))) return result("kept");
  await rewrite(workspace.github, pr.id, current, proposed);
  remember(pr.url, proposed);
  return result("refreshed");
}

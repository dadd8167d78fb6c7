import { existsSync } from "node:fs";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { isFailure, messageOf } from "../../base/failure.ts";
import { counted } from "../../base/plain-text.ts";
import { bytecodeUse } from "../../bundle/launch.ts";
import { Git } from "../../git/git.ts";
import { loadCurrentName } from "../../github/lookups.ts";
import { inspectToken } from "../../github/token.ts";
import { fullName, sameRepository } from "../../review/model/selector.ts";
import { openWorkspace } from "../../session/workspace.ts";
import { namesIn, stateFolder } from "../../store/files.ts";
import { logFile } from "../../store/log.ts";
import { Outbox } from "../../store/outbox.ts";
import { readOptions } from "../core/options.ts";

interface Finding {
  level: "ok" | "info" | "warn" | "error";
  text: string;
}

/** Answers `:checkhealth fude`: a request on stdin, the findings on stdout. */
export async function printHealth(): Promise<void> {
  const { cwd, options } = (await json(process.stdin)) as { cwd: string; options: unknown };
  const checks = [runtime, () => git(cwd), () => account(cwd), () => configuration(options), unsentWrites];
  const findings = await Promise.all(
    checks.map((check) => check().catch((error: unknown): Finding[] => [{ level: "error", text: messageOf(error) }])),
  );
  process.stdout.write(JSON.stringify([...findings.flat(), { level: "info", text: `Log: ${logFile()}` }]));
}

async function runtime(): Promise<Finding[]> {
  const { accepted, total } = bytecodeUse("host");
  const remedy = "run `npm run build` with this Node, and keep V8 flags out of NODE_OPTIONS";
  return [
    { level: "ok", text: `Node ${process.versions.node} at ${process.execPath}` },
    accepted === total
      ? { level: "ok", text: "The bundle's bytecode is in use" }
      : { level: "warn", text: `The bundle's bytecode is not in use, so starting is slower; ${remedy}` },
  ];
}

async function git(cwd: string): Promise<Finding[]> {
  const text = (await new Git(cwd).run(["--version"])).trim();
  const [major = 0, minor = 0] = text.match(/\d+/g)?.map(Number) ?? [];
  const isAtLeast = (wanted: number): boolean => major > 2 || (major === 2 && minor >= wanted);
  if (isAtLeast(38)) return [{ level: "ok", text }];
  if (!isAtLeast(30)) return [{ level: "error", text: `${text}; 2.30 or later is needed` }];
  return [{ level: "warn", text: `${text}; the changes since your review need 2.38 once a PR has a new base` }];
}

async function account(cwd: string): Promise<Finding[]> {
  const { github } = await openWorkspace(cwd, { timeoutMs: 5000, readRetryMs: [] });
  const { repository } = github;
  const findings: Finding[] = [{ level: "ok", text: `Repository ${fullName(repository)} on ${repository.host}` }];
  const [token, name] = await Promise.allSettled([inspectToken(github), loadCurrentName(github)]);
  if (token.status === "rejected") return [...findings, { level: "error", text: messageOf(token.reason) }];
  const { login = "an app", grants, lacks } = token.value;
  findings.push({ level: "ok", text: `Token of ${login}, scopes: ${grants}` });
  for (const { name, neededFor } of lacks)
    findings.push({ level: "warn", text: `The token lacks ${name}, needed for ${neededFor}` });
  if (name.status === "rejected") {
    const unseen = `The token cannot see ${fullName(repository)}; give it access to that repository`;
    findings.push({ level: "error", text: isFailure(name.reason, "not-found") ? unseen : messageOf(name.reason) });
  } else if (!sameRepository(name.value, repository))
    findings.push({ level: "info", text: `The repository is now named ${fullName(name.value)}` });
  return findings;
}

async function configuration(given: unknown): Promise<Finding[]> {
  const { wrong, unknown } = readOptions(given);
  const findings = [
    ...wrong.map((text): Finding => ({ level: "error", text })),
    ...unknown.map((path): Finding => ({ level: "warn", text: `Unknown option ${path}; see :help fude-options` })),
  ];
  return findings.length > 0 ? findings : [{ level: "ok", text: "Options are valid" }];
}

async function unsentWrites(): Promise<Finding[]> {
  const findings: Finding[] = [];
  const warn = (text: string): void => void findings.push({ level: "warn", text });
  for (const host of namesIn(stateFolder(), "")) {
    for (const review of namesIn(stateFolder(host), "")) {
      const folder = join(stateFolder(host, review), "outbox");
      const unsent = existsSync(folder)
        ? new Outbox(folder, warn).list().filter(({ delivered }) => !delivered).length
        : 0;
      const name = host === "local" ? "a local review" : `#${Number.parseInt(review, 10)} on ${host}`;
      if (unsent > 0)
        warn(`${counted(unsent, "unsent write")} for ${name}; start that review and see :FudeReviewOutbox`);
    }
  }
  return findings.length > 0 ? findings : [{ level: "ok", text: "No unsent writes" }];
}

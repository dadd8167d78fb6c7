import { lstatSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fields, Git } from "../../git/git.ts";
import { type ReportedTest, readReport } from "../../review/tests/report.ts";
import { cannotRun, type FileRun, joinRuns, judgeRun } from "../../review/tests/verdict.ts";
import { runCommand } from "../spare-trees/run-command.ts";
import type { UseSpareTree } from "../spare-trees/spare-trees.ts";

const LONGEST_REPORT = 10_000_000;
const FILE_VARIABLE = process.platform === "win32" ? '"%FUDE_TEST_FILE%"' : '"$FUDE_TEST_FILE"';
/** A file's time may be this far behind the clock. */
const CLOCK_LAG_MS = 20;

interface RunOptions {
  /** The same file's run on the head. */
  head?: FileRun;
  signal?: AbortSignal;
}

/** Runs one test file at a time, on any version of the repository. */
export class TestRunner {
  /** By a suite that the runner will not take by itself: the test files that load it, and are run in its place. */
  readonly runThrough = new Map<string, string[]>();
  private readonly script: string;
  private written?: { tree: string; at: number };

  constructor(
    private readonly use: UseSpareTree,
    command: string,
    private readonly timeoutSeconds: number,
  ) {
    // The file's name reaches the shell in a variable, so nothing in it is read as a command.
    this.script = (command.includes("{}") ? command : `${command} {}`).replace(
      /'\{\}'|"\{\}"|\{\}/g,
      () => FILE_VARIABLE,
    );
  }

  async run(tree: string, path: string, options: RunOptions): Promise<FileRun> {
    const runs: FileRun[] = [];
    for (const one of this.runThrough.get(path) ?? [path]) runs.push(await this.runFile(tree, one, options));
    return joinRuns(runs);
  }

  private async runFile(tree: string, path: string, { head, signal }: RunOptions): Promise<FileRun> {
    await this.awaitNewSecond(tree);
    return this.use(tree, async ({ root }) => {
      const startedAt = Date.now();
      if (this.written?.tree !== tree) this.written = { tree, at: startedAt };
      const env = { FUDE_TEST_FILE: /^[-+@]/.test(path) ? `./${path}` : path, NO_COLOR: "1" };
      const ended = new AbortController();
      const end = (): void => ended.abort();
      signal?.throwIfAborted();
      signal?.addEventListener("abort", end);
      const timer = setTimeout(end, this.timeoutSeconds * 1000);
      try {
        const run = await runCommand(this.script, root, { env, keptCharacters: LONGEST_REPORT, signal: ended.signal });
        if (run.isCut) return cannotRun("it printed more than 10 MB");
        const report = (await takeReportFiles(root, path, startedAt)) ?? readReport(run.stdout, path);
        return judgeRun(run, report, head?.hasReport);
      } catch (error) {
        signal?.throwIfAborted();
        if (!ended.signal.aborted) throw error;
        const reason = `it did not end within ${this.timeoutSeconds} s; --timeout allows more`;
        return { ...cannotRun(reason), isTimedOut: true };
      } finally {
        clearTimeout(timer);
        signal?.removeEventListener("abort", end);
      }
    });
  }

  /** Python takes a file for unchanged, and runs its old bytecode, if its size and its time in seconds are the same. */
  private async awaitNewSecond(tree: string): Promise<void> {
    if (!this.written || this.written.tree === tree) return;
    const wait = Math.ceil((this.written.at + 1) / 1000) * 1000 + CLOCK_LAG_MS - Date.now();
    if (wait > 0) await sleep(wait);
  }
}

/** Reads the JUnit files that a run has written into the work tree, and removes them so that no later run is misread. */
async function takeReportFiles(root: string, path: string, since: number): Promise<ReportedTest[] | undefined> {
  const listed = await new Git(root).run(["ls-files", "-z", "--others", "--exclude=node_modules", "--", "*.xml"]);
  const reports = fields(listed).flatMap((name) => {
    const file = join(root, name);
    const stats = lstatSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.mtimeMs < since - CLOCK_LAG_MS || stats.size > LONGEST_REPORT) return [];
    const report = readReport(new TextDecoder().decode(readFileSync(file)), path);
    if (report) rmSync(file);
    return report ? [report] : [];
  });
  return reports.length > 0 ? reports.flat() : undefined;
}

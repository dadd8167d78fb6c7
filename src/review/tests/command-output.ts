// Reads a validation or test command's output. No format is assumed, so whatever is not plainly the same counts as unclear.

export interface CommandRun {
  command: string;
  passed: boolean;
  exitCode?: number;
  output: string;
  /** Only the end of the output was kept. */
  isCut?: boolean;
}

const LONGEST_LINE = 500;
/** The shell's codes for a program that is missing or may not be run, and cmd.exe's. */
const NOT_STARTED = [126, 127, 9009];
const NO_SUCH_TASK =
  /Missing script|No rule to make target|no makefile found|no such (?:sub)?command|Unknown command|Command "[^"]*" not found|is not recognized as an internal|Could not read package\.json|^(?:\/\S*\/)?(?:ba|da|z)?sh: .*(?:syntax error|not found|cannot open|unexpected EOF)/i;
const FAILURE = /fail|error|panic|traceback|exception|not ok|[✗✖×]/i;
const OPENS_AS_PASS = /^(?:ok|pass(?:ed)?|--- PASS)\b|^[✓✔]/i;
const COUNTS_PASSES = /\b[1-9]\d* pass(?:ed|ing)\b|\bpass [1-9]|\.\.\. ok$/i;
const TIMES = /\b\d+(?:\.\d+)? ?(?:ms|s|seconds?)\b|:\d+|\b0x[\da-f]+|\b\d+ (?:passed|passing|total)|\(\d+\)/gi;

function linesOf({ output }: CommandRun): string[] {
  return output
    .split("\n")
    .map((line) => line.trim().slice(0, LONGEST_LINE))
    .filter(Boolean);
}

/** Returns 127 if the shell did not find a program although the command exited with 0, as `nmp test | tail` does. */
export function hiddenExitCode(command: string, output: string): 0 | 127 {
  const [, program] =
    /^(?:\/\S{0,40}\/)?sh: (?:(?:line )?\d+: )?(\S{1,200}): (?:command )?not found$/m.exec(output) ?? [];
  return program && command.includes(program) && !command.includes("||") ? 127 : 0;
}

/** Why the command could not start checking, such as a missing program or script. Undefined if it did run. */
export function whyItCannotRun(run: CommandRun): string | undefined {
  if (run.passed) return undefined;
  const lines = linesOf(run);
  if (NOT_STARTED.includes(run.exitCode ?? 1)) return lines.at(-1) ?? `exit ${run.exitCode}`;
  return lines.some(isPass) ? undefined : lines.find((line) => NO_SUCH_TASK.test(line));
}

function isPass(line: string): boolean {
  return OPENS_AS_PASS.test(line) || COUNTS_PASSES.test(line);
}

/** The failure lines that occur more often in `after` than in `before`. Lines with the same `keyOf` count as equal. */
function addedFailures(before: CommandRun, after: CommandRun, keyOf: (line: string) => string): string[] {
  const failures = (run: CommandRun) => linesOf(run).filter((line) => FAILURE.test(line) && !OPENS_AS_PASS.test(line));
  const left = new Map<string, number>();
  for (const key of failures(before).map(keyOf)) left.set(key, (left.get(key) ?? 0) + 1);
  return failures(after).filter((line) => {
    const count = left.get(keyOf(line)) ?? 0;
    left.set(keyOf(line), count - 1);
    return count <= 0;
  });
}

/** Lines that report a failure which the earlier run did not, whatever their numbers. */
export function newFailures(before: CommandRun, after: CommandRun): string[] {
  return addedFailures(before, after, (line) => line.replace(TIMES, "").replace(/\d+/g, ""));
}

/**
 * Whether two failed runs have the same failures, and the old failure cannot be hiding a new one. That needs passing
 * tests, which show that the command went on, and no `&&` step that may have been skipped.
 */
export function failsAlike(before: CommandRun, after: CommandRun): boolean {
  const passes = (run: CommandRun): number =>
    linesOf(run).reduce((sum, line) => sum + (isPass(line) ? Number(/\b(\d+) pass/.exec(line)?.[1] ?? 1) : 0), 0);
  // npm, yarn and pnpm print the script that they run.
  const steps = [after.command, ...linesOf(after).filter((line) => /^[>$] /.test(line))];
  return (
    before.exitCode === after.exitCode &&
    !before.isCut &&
    !after.isCut &&
    !steps.some((step) => step.includes("&&")) &&
    passes(after) >= Math.max(1, passes(before)) &&
    linesOf(after).some((line) => FAILURE.test(line)) &&
    addedFailures(before, after, (line) => line.replace(TIMES, "")).length === 0
  );
}

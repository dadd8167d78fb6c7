/** Why the API would not take a thread at this anchor, if it would not. */
export function anchorProblem(pull, { path, line, side, startLine, startSide, subjectType, commit }) {
  const file = pull.diff(commit).byPath.get(path);
  if (!file) return "Path could not be resolved";
  if (line == null && subjectType === "FILE") return null;
  const end = line == null ? -1 : file.position(side, line);
  const start = startLine == null ? end : file.position(startSide, startLine);
  return start < 0 || start > end || startLine > line ? "Line could not be resolved" : null;
}

/** The anchor that a legacy `position` means. */
export function anchorAt(pull, { path, position, commit }) {
  const row = pull.diff(commit).byPath.get(path)?.rows[position];
  return { path, commit, side: row?.RIGHT ? "RIGHT" : "LEFT", line: row?.RIGHT ?? row?.LEFT };
}

/** The fields of a new thread that say where it is. */
export function place(pull, { path, line = null, side = "RIGHT", startLine, startSide = side, commit = pull.head }) {
  const file = pull.diff(commit).byPath.get(path);
  const position = file && line !== null ? file.position(side, line) : -1;
  const isRange = line !== null && startLine != null && (startLine !== line || startSide !== side);
  const start = isRange ? startLine : null;
  const subjectType = line === null ? "FILE" : "LINE";
  return {
    shown: { path, side, line, startLine: start, originalLine: line, originalCommit: commit, subjectType },
    hidden: {
      commit,
      startSide: isRange ? startSide : null,
      originalStartLine: start,
      originalBase: pull.mergeBase(commit),
      originalPosition: Math.max(position, 1),
      diffHunk: file?.hunkUpTo(position) ?? "",
    },
  };
}

export function currentPosition(thread) {
  if (thread.isOutdated) return null;
  return Math.max(thread.pull.diff().byPath.get(thread.path)?.position(thread.side, thread.line) ?? 1, 1);
}

function follow(thread, file, side: string, line: number) {
  const { pull } = thread;
  const [from, to] = side === "LEFT" ? [thread.originalBase, pull.mergeBase()] : [thread.originalCommit, pull.head];
  if (from === to) return line;
  const change = pull.repo.objects.diff(from, to).byPath.get(side === "LEFT" ? file.oldPath : file.path);
  if (!change) return line;
  return change.status === "modified" ? change.follow(line) : null;
}

/** The thread's lines at the head, if all of them survive and the diff still shows the last. */
function survivingLines(thread, file) {
  const { side, startSide, originalLine, originalStartLine } = thread;
  const line = follow(thread, file, side, originalLine);
  if (line === null || (thread.diffHunk && file.position(side, line) < 0)) return null;
  if (originalStartLine === null) return { line, startLine: null };
  for (let inner = originalStartLine + 1; startSide === side && inner < originalLine; inner++) {
    if (follow(thread, file, side, inner) === null) return null;
  }
  const startLine = follow(thread, file, startSide, originalStartLine);
  return startLine === null ? null : { line, startLine };
}

/** Moves a thread to the pull request's head, or marks it outdated. */
export function track(thread) {
  const nowhere = { line: null, startLine: null };
  const file = thread.pull.diff().byPath.get(thread.path);
  const lines = file && (thread.subjectType === "FILE" ? nowhere : survivingLines(thread, file));
  Object.assign(thread, lines ?? nowhere, { isOutdated: !lines });
  if (lines) thread.commit = thread.pull.head;
}

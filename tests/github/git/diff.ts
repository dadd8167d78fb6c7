const STATUS = { A: "added", D: "removed", M: "modified", R: "renamed", T: "changed" };

/** One changed file. `patch` runs from its first `@@`, and is empty when there are no hunks. */
class FileDiff {
  #rows;

  constructor(fields) {
    Object.assign(this, fields);
    this.additions = this.patch.match(/\n\+/g)?.length ?? 0;
    this.deletions = this.patch.match(/\n-/g)?.length ?? 0;
  }

  /** A row for each line of the patch, so that its index is GitHub's `position`. */
  get rows() {
    this.#rows ??= parseRows(this.patch);
    return this.#rows;
  }

  /** -1 for a line outside the hunks. */
  position(side: string, line: number) {
    return this.rows.findIndex((row) => row[side] === line);
  }

  hunkUpTo(position: number) {
    if (position < 0) return "";
    const rows = this.rows.slice(this.rows[position].header, position + 1);
    return rows.map((row) => row.text).join("\n");
  }

  /** Where a line of the old file is in the new one; null if it was changed or removed. */
  follow(line: number) {
    let shift = 0;
    for (const row of this.rows) {
      if (row.LEFT === line) return row.RIGHT ?? null;
      if (row.LEFT > line) break;
      if (row.text[0] === "+") shift++;
      if (row.text[0] === "-") shift--;
    }
    return line + shift;
  }
}

function parseRows(patch: string) {
  let [left, right, header] = [0, 0, 0];
  return (patch ? patch.split("\n") : []).map((text, index) => {
    const start = /^@@ -(\d+)\S* \+(\d+)/.exec(text);
    if (start) [left, right, header] = [Number(start[1]), Number(start[2]), index];
    const mark = text[0];
    return {
      text,
      header,
      LEFT: mark === " " || mark === "-" ? left++ : undefined,
      RIGHT: mark === " " || mark === "+" ? right++ : undefined,
    };
  });
}

function hunksOf(section: string) {
  const start = section.indexOf("\n@@ ");
  return start < 0 ? "" : section.slice(start + 1).replace(/\n$/, "");
}

/** Parses the output of `git diff-tree --raw -z -p`. */
export function parseDiff(output: string) {
  const split = output.indexOf("\0\0");
  const text = split < 0 ? "" : output.slice(split + 2);
  const fields = split < 0 ? [] : output.slice(0, split).split("\0");
  const sections = text.split(/\n(?=diff --git )/).values();
  const files = [];
  for (let at = 0; at < fields.length; ) {
    const [, , oldBlob, newBlob, [letter]] = fields[at++].split(" ");
    const oldPath = fields[at++];
    const path = letter === "R" ? fields[at++] : oldPath;
    // A change of type is printed as a removal and then an addition.
    const parts = Array.from({ length: letter === "T" ? 2 : 1 }, () => hunksOf(sections.next().value));
    const patch = parts.filter(Boolean).join("\n");
    files.push(
      new FileDiff({ path, oldPath, status: STATUS[letter], blob: letter === "D" ? oldBlob : newBlob, patch }),
    );
  }
  return {
    text,
    files,
    byPath: new Map(files.map((file) => [file.path, file])),
    additions: files.reduce((sum, file) => sum + file.additions, 0),
    deletions: files.reduce((sum, file) => sum + file.deletions, 0),
  };
}

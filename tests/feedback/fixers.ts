import { readFileSync } from "node:fs";
import { join } from "node:path";
import { act } from "../agent/scripted-agent.ts";

/** An answer to a fixing prompt: "fixed" for each item, unless `fields` (or `fields(item)`) say otherwise. */
export function answering(call, fields = {}) {
  const standard = { verdict: "fixed", reply_text: "Done.", files_changed: [], reason: "As asked." };
  return {
    results: call.items.map((item) => ({
      item_id: item.item_id,
      ...standard,
      ...(typeof fields === "function" ? fields(item) : fields),
    })),
  };
}

/** The edit that replaces one line of the agent's own copy of a file. */
export function edited({ cwd }, path: string, line: number) {
  return {
    [path]: readFileSync(join(cwd, path), "utf8")
      .split("\n")
      .with(line - 1, "fixed")
      .join("\n"),
  };
}

/** Replaces the line of the job's first item. */
export function fixingPlace(call) {
  const [path, line] = call.items[0].place.split(":");
  return act({ edit: edited(call, path, Number(line)), answer: answering(call, { files_changed: [path] }) });
}

import { log, logFile } from "../../store/log.ts";
import type { Action } from "../core/editor.ts";

export const openLog: Action = (editor) => {
  log("The log was opened");
  return editor.open({ document: { name: logFile() }, in_new_tab: true, line: 1e9 });
};

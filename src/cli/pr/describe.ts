import { join } from "node:path";
import { findAgent } from "../../agent/resolve.ts";
import { findChange } from "../../ship/change.ts";
import { chooseTemplate, describe } from "../../ship/describe.ts";
import { digest, writableCacheFolder, writePrivate } from "../../store/files.ts";
import type { Call } from "../shell/command.ts";
import { note, print } from "../shell/output.ts";
import { openRepositoryOf } from "../shell/target.ts";
import { selectorAndWords } from "./arguments.ts";

export interface DescribeFlags {
  base?: string;
  template?: string;
  footer?: string;
  agent?: string;
}

export function saveBody(body: string): string {
  const file = join(writableCacheFolder("descriptions"), `${digest(body).slice(0, 12)}.md`);
  writePrivate(file, `${body}\n`, { fsync: false });
  return file;
}

export async function run(call: Call<DescribeFlags>): Promise<void> {
  const { flags, signal } = call;
  const { selector, words } = selectorAndWords(call);
  const agent = findAgent(flags.agent, process.env);
  const workspace = await openRepositoryOf(call, selector);
  const change = await findChange(workspace, { number: selector?.number, base: flags.base, signal, notify: note });
  const template = chooseTemplate(change.templates, flags.template);
  if (agent) note(`Asking ${agent.name}…`);
  const { title, body } = await describe(change, {
    agent,
    template,
    signal,
    focus: words.join(" "),
    footer: flags.footer,
  });
  const file = saveBody(body);
  print(call, { title, body_file: file }, () => `${title}\n\n${body}\n\nThe body is in ${file}`);
}

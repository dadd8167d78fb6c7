// The scripted agent of `npm start -- --agent`. It knows only the prompt on its stdin, as one without the skill would.
import { execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { text } from "node:stream/consumers";

const prompt = await text(process.stdin);
const fude = /^(.*) local done /m.exec(prompt)[1];
const answer = (words, body = "") => execSync(`${fude} local ${words}`, { input: body });

const comments = prompt.split(/^## /m).flatMap((section) => {
  const [, path, line] = /^(.+?)(?::\d+-|:)?(\d*)\n/.exec(section) ?? [];
  const [, said, id] = /([^\n]+)\n\nID: (\S+)/.exec(section) ?? [];
  return id ? { path, line: Number(line), said, id } : [];
});

let fixed = 0;
// From the bottom up, so that an edit does not shift the lines of the next.
for (const { path, line, said, id } of comments.reverse()) {
  const [, from, to] = /rename `?(\w+)`? to `?(\w+)/i.exec(said) ?? [];
  const reply = (body) => answer(`reply --thread-id ${id} --body-file -`, body);
  if (said.trim().endsWith("?") || !line) {
    reply("I left that as it is. I am only a script, and act on a comment on a line that asks no question.");
    continue;
  }
  const lines = readFileSync(path, "utf8").split("\n");
  const noted = lines.toSpliced(line - 1, 0, `${/^\s*/.exec(lines[line - 1])[0]}// TODO: ${said}`).join("\n");
  writeFileSync(path, from ? lines.join("\n").replaceAll(new RegExp(`\\b${from}\\b`, "g"), to) : noted);
  reply(from ? `Renamed \`${from}\` to \`${to}\`.` : "I put a TODO there.");
  answer(`resolve --thread-id ${id}`);
  fixed++;
}
answer("done --body-file -", `I acted on ${fixed} of ${comments.length}.`);

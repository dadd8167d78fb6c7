// Rewrites the files that repeat the host's tables. With --check, it only names those that are out of date.
import { readFileSync, writeFileSync } from "node:fs";
import { withTables } from "./help.ts";
import { protocolModule, withActions, withGitCommands } from "./lua.ts";

const FILES: Record<string, (old: string) => string> = {
  "doc/fude.txt": withTables,
  "plugin/fude.lua": withActions,
  "lua/fude/rpc/head_start.lua": withGitCommands,
  "lua/fude/rpc/protocol.lua": protocolModule,
};

for (const [path, generate] of Object.entries(FILES)) {
  const file = new URL(`../../${path}`, import.meta.url);
  const old = readFileSync(file, "utf8");
  if (generate(old) === old) continue;
  if (process.argv.includes("--check")) {
    console.error(`${path} is out of date; run \`npm run generate\`.`);
    process.exitCode = 1;
  } else writeFileSync(file, generate(old));
}

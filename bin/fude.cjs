#!/usr/bin/env node
const { existsSync } = require("node:fs");
const { dirname, join } = require("node:path");

const root = dirname(__dirname);
// After another flag, `--help` may be that flag's value.
const firstFlag = process.argv.slice(2).find((arg) => arg.startsWith("-"));
const name = firstFlag === "--help" || firstFlag === "-h" ? "cli-help" : "cli";
if (existsSync(join(root, "dist", `${name}.cjs`))) require("../dist/launch.cjs").launch(name);
else {
  console.error(`fude is not built; run \`npm ci\` in ${root}`);
  process.exitCode = 1;
}

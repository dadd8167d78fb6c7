import picomatch from "picomatch/posix.js";

/** By exact name, since a pattern such as `*.lock` would let a PR choose a name that hides its file. */
const LOCK_FILES = new Set(
  `.terraform.lock.hcl Berksfile.lock Brewfile.lock.json Cargo.lock Cartfile.resolved Chart.lock Gemfile.lock Gopkg.lock
  MODULE.bazel.lock Manifest.toml Package.resolved Pipfile.lock Podfile.lock bun.lock cabal.project.freeze composer.lock
  conan.lock deno.lock devbox.lock flake.lock gems.locked glide.lock go.sum go.work.sum gradle.lockfile lazy-lock.json
  mix.lock npm-shrinkwrap.json package-lock.json packages.lock.json paket.lock pdm.lock pixi.lock pnpm-lock.yaml
  poetry.lock pubspec.lock pylock.toml rebar.lock renv.lock shard.lock stack.yaml.lock uv.lock yarn.lock`.split(/\s+/),
);

export function isLockFile(path: string): boolean {
  return LOCK_FILES.has(path.slice(path.lastIndexOf("/") + 1));
}

const HEADER_LINES = 40;
const COMMENT = /^(?:\/\/+|\/\*+|\*|#+|--|;+|<!--|<\?\w+)/;
/** It must be this file that is generated, and this file that is not to be edited. */
const GENERATED = String.raw`(?:(?:code|this (?:file|code) (?:is|was|has been)|it is) )?(?:auto-?|automatically |@)?generated(?: (?:file|code))?(?: automatically)?(?: (?:by|from|with|using|via) .*| ?[^\w ].*)?`;
const DO_NOT_EDIT = "(?:please )?do not (?:edit|modify)(?: (?:this file|it|by hand|manually|directly))*";
/** A mark is its whole comment, or starts it, so that a comment about generated files is not one. */
const MARKS = [
  /^(?:this file is (?:automatically )?)?@generated(?:$| (?:by|from|signedsource)\b| ?[^\w ])/,
  /^<auto-?generated\b/,
  new RegExp(String.raw`^${GENERATED} ?\b${DO_NOT_EDIT}(?:$| ?[^\w ])`),
  new RegExp(String.raw`^${DO_NOT_EDIT}\W*[^\w ] *${GENERATED}$`),
];

/** Whether the comments that open a file say that a program wrote it. */
export function hasGeneratedHeader(lines: readonly string[]): boolean {
  let isInBlock = false;
  for (const line of lines.slice(0, HEADER_LINES)) {
    const text = line.slice(0, 300).trim().toLowerCase();
    const opener = COMMENT.exec(text)?.[0] ?? "";
    if (text && !opener && !isInBlock) return false;
    const comment = text.slice(opener.length).trimStart();
    if (MARKS.some((mark) => mark.test(comment))) return true;
    isInBlock = (isInBlock || /^(?:\/\*|<!--)/.test(text)) && !/\*\/|-->/.test(text);
  }
  return false;
}

/** What one .gitattributes says of a path below its folder: generated, not generated, reset (null) or nothing. */
export type GeneratedAttribute = (path: string) => boolean | null | undefined;

const STATES: Record<string, boolean | null> = {
  "linguist-generated": true,
  "linguist-generated=true": true,
  "linguist-generated=false": false,
  "-linguist-generated": false,
  "!linguist-generated": null,
};
const GIT_GLOB = { dot: true, nobrace: true, noextglob: true, nonegate: true, posix: true, strictSlashes: true };

export function parseAttributes(lines: readonly string[]): GeneratedAttribute {
  const rules = lines.flatMap((line) => {
    const [, quoted, bare, rest = ""] = /^(?:"([^"]+)"|([^\s"#!]\S*))\s(.*)/s.exec(line.trim()) ?? [];
    const pattern = quoted ?? bare;
    const state = rest.split(/\s+/).findLast((word) => Object.hasOwn(STATES, word));
    // Unlike in .gitignore, a pattern for a folder does not reach the files in it.
    if (!pattern || !state || pattern.endsWith("/") || pattern.startsWith("[attr]")) return [];
    const glob = (pattern.includes("/") ? pattern.replace(/^\//, "") : `**/${pattern}`).replace(/[()|]/g, "\\$&");
    return { matches: picomatch(glob, GIT_GLOB), state: STATES[state] };
  });
  return (path) => rules.findLast(({ matches }) => matches(path))?.state;
}

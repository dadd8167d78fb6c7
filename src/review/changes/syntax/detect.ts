import { C, CSHARP, DART, GO, JAVA, JSON_LIKE, KOTLIN, RUST, SWIFT } from "./compiled.ts";
import { CSS, MARKDOWN, SCSS, SETTINGS, TOML, UNKNOWN, VERBATIM, YAML } from "./data.ts";
import { JAVASCRIPT, TYPESCRIPT } from "./javascript.ts";
import type { Language } from "./language.ts";
import { LUA, PHP, PYTHON, RUBY, SHELL } from "./scripting.ts";

/** Extensions, whole file names, and the programs that a `#!` line names. */
const NAMES: [Language, string][] = [
  [C, ".c .h .cc .cpp .cxx .hh .hpp .hxx .mm .cu"],
  [CSHARP, ".cs"],
  [CSS, ".css"],
  [DART, ".dart"],
  [GO, ".go"],
  [JAVA, ".java"],
  [JAVASCRIPT, ".js .jsx .mjs .cjs .tsx !node"],
  [JSON_LIKE, ".json .jsonc .json5 .proto"],
  [KOTLIN, ".kt .kts"],
  [LUA, ".lua .rockspec .luacheckrc !lua !luajit"],
  [MARKDOWN, ".md .markdown .mdx"],
  [PHP, ".php"],
  [PYTHON, ".py .pyi .pyw .bzl !python"],
  [RUBY, ".rb .rake .gemspec .ru Gemfile Rakefile !ruby"],
  [RUST, ".rs"],
  [SCSS, ".scss .less"],
  [SHELL, ".sh .bash !sh !bash"],
  [SWIFT, ".swift"],
  [TOML, ".toml"],
  [TYPESCRIPT, ".ts .mts .cts"],
  [
    VERBATIM,
    "Makefile makefile GNUmakefile .mk .mak .diff .patch .csv .tsv .snap .golden .properties .env .vim .bat .cmd",
  ],
  // Shells whose quoting we do not know. A carriage return breaks them all.
  [VERBATIM, ".zsh .ksh .fish .csh !zsh !ksh !fish !csh !dash"],
  [SETTINGS, ".ini .cfg .conf .tfvars .xml .plist"],
  [YAML, ".yml .yaml"],
];
const LANGUAGES = new Map(NAMES.flatMap(([language, names]) => names.split(" ").map((name) => [name, language])));

export function languageOf(path: string, firstLine = ""): Language {
  const name = path.slice(path.lastIndexOf("/") + 1);
  const program = /^#! ?\/(?:usr\/)?(?:local\/)?bin\/(?:env )?([a-z]+)/.exec(firstLine)?.[1];
  const extension = name.includes(".") ? name.slice(name.lastIndexOf(".")) : `!${program}`;
  return LANGUAGES.get(name) ?? LANGUAGES.get(extension) ?? (name.startsWith("Makefile.") ? VERBATIM : UNKNOWN);
}

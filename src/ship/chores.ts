import { isGenerated } from "../session/compare/diff-text.ts";

const REVIEWERS = "(code[ -])?(reviews?|reviewers?'?s?|pr|copilot|coderabbit)";
const ANSWERS_TO_REVIEW = [
  `^(address|appl[yi]|respond|incorporate|resolve|fix|handle|implement|update|change)\\w* .*\\b${REVIEWERS} (feedback|comments?|suggestions?|findings?|notes?|nits?)\\b(?! (with|without|that|when|whose|which|as|correctly)\\b)`,
  "^(address|appl[yi]|incorporate)\\w* (the |some |more )?(review|feedback|comments?|suggestions?|nits?|requested changes)\\b",
  `^${REVIEWERS} (feedback|comments?|fix(es)?|changes|suggestions?)\\b|\\b(from|after|per|following) (the )?(code )?(review|feedback)$`,
  "レビュー.*(対応|反映)",
].map((source) => new RegExp(source, "i"));

const LINTERS = `eslint prettier biome stylua luacheck rubocop clippy gofmt goimports golangci rustfmt isort flake8 ruff mypy
  pylint shellcheck checkstyle`;
/** What people call a linter's work. */
const TIDYING = `lint lints linter linters linting fmt format formats formatted formatter formatting reformat black clang tidy vet
  precommit style styling whitespace indentation spacing typo typos spelling grammar wording`;
/** Words for the routine upkeep that accompanies a branch's real work. */
const UPKEEP = `test tests testing spec specs snapshot snapshots ci build builds compile compilation pipeline workflow doc docs
  documentation readme comment comments changelog changeset release releases pkg package notes lockfile lock deps dependencies import
  imports version msrv debug logging log logs statement statements print todo warning warnings error errors merge conflict
  conflicts rebase resolution coverage`;
/** Words that say nothing of what changed. */
const FILLER = `a an the some more few another other again also and or to for of in on with from as it its this that my all up
  out back now too just small minor quick little final last further misc various new old extra unused unnecessary dead
  redundant missing stray trailing leftover accidental failing broken flaky happy pass passing green code file files
  stuff things thing change changes changed patch work wip oops nit nits tweak tweaks issue issues bug bugs problem fix
  fixes fixed fixing fixup update updates updated updating add adds added adding remove removed removing delete drop
  run ran running rerun apply applied make made satisfy appease please silence address resolve resolved clean cleanup
  cleaned improve improved improvement improvements optimize optimise refactor refactored refactoring simplify rename
  adjust adjustment adjustments correct polish finish revert undo bump regenerate generate autogenerate trigger
  retrigger try attempt commit entry function method variable name names cargo npm yarn pnpm go mod pre auto myself`;

export const wordsIn = (text: string): string[] => text.toLowerCase().match(/[\p{L}][\p{L}\d]*/gu) ?? [];
const EMPTY_WORDS = new Set(wordsIn(`${LINTERS} ${TIDYING} ${UPKEEP} ${FILLER}`));
/** After "add", these name a feature. */
const FEATURE_VERB =
  /^(add|adds|added|adding) (.* )?(format|formats|formatter|formatting|logging|log|logs|print|version|imports?|comments?|merge|rebase|lock|notes|errors?|warnings?|styl(e|ing)|snapshots?)$/i;
const TIDIES = [
  new RegExp(
    `^(fix|resolv|address|appl[yi]|run|ran|updat|bump)\\w* (\\S+ ){0,2}(${wordsIn(LINTERS).join("|")})\\b`,
    "i",
  ),
  /^add\w* (an? |some |more |further )*comments? (to|for|about|on|explaining)\b|^bump\w* (the )?(\S+ )?version\b/i,
  /^(fix|correct)\w* (\S+ ){0,3}(typos?|spelling|grammar|whitespace|indentation|lints?|clippy|comments?)( (in|of|and|errors?|warnings?)\b|$)/i,
  /^(re-?format|re-?indent|prettify)(s|ed|ted)?\b|^lint \S+$/i,
  /^(satisfy|appease|placate|silence)\b|\bmerge conflicts?$|^(re-?trigger|rerun|auto-?generate)\b/i,
  /^(add|update|move|fix)\w* (an? |the )?(changelog|changeset|release notes?)( entry| entries)?( (for|about|with|to)\b|$)/i,
  /^(remove|drop)\w* (the |some )?(debug(ging)?|trailing|unused|unrelated|accidental|stray|leftover|now unnecessary)\b/i,
];
const RECORDS =
  /(^|\/)((change(log|s)|history|news|authors|contributors|releases)(\.(md|rst|txt|adoc))?|\.gitignore|\.mailmap|\.changeset\/.*)$/i;

export function answersReview(text: string): boolean {
  return ANSWERS_TO_REVIEW.some((pattern) => pattern.test(text));
}

/** The words of a subject that say what it is about, cut to their stems. */
export function topicsOf(text: string): string[] {
  return wordsIn(text).flatMap((word) =>
    EMPTY_WORDS.has(word) || word.length < 4 ? [] : word.replace(/s$/, "").slice(0, 6),
  );
}

/** Whether a commit is only upkeep, or its subject is too vague to tell. `paths` is empty where unknown. */
export function isChore(subject: string, paths: string[]): boolean {
  const text = subject.replace(/[`'"]/g, "");
  const saysNothing = wordsIn(text).every((word) => EMPTY_WORDS.has(word)) && !FEATURE_VERB.test(text);
  const keepsRecords = paths.length > 0 && paths.every((path) => RECORDS.test(path) || isGenerated(path));
  return saysNothing || keepsRecords || answersReview(text) || TIDIES.some((pattern) => pattern.test(text));
}

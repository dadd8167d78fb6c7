/** In the order in which they are read. */
export const ROLES = ["source", "test", "config", "docs", "generated"] as const;
export type Role = (typeof ROLES)[number];

export const FILE_ORDERS = ["reading", "path"] as const;
export type FileOrder = (typeof FILE_ORDERS)[number];

export interface OrderedFile {
  path: string;
  role: Role;
  /** Why it stands where it does, in a few words. It holds text from the PR. */
  reason: string;
}

const TEST_FOLDER =
  /(?:^|\/)(?:(?:[\w.]+[-_.])?tests?|specs?|e2e|test_?data|fixtures|__(?:tests|mocks|snapshots)__)\//i;
/** What marks a test's name. Without it, the name is that of the file under test. */
const TEST_MARK = /^test_|[._-](?:tests?|spec|cy)(?=\.)|(?<=[a-z\d])(?:Tests?|Spec)(?=\.)/;
const TEST_NAME = /^(?:conftest\.py|tests?\.(?:py|rs|js|ts))$|\.(?:snap|golden)$/;
const PROSE = /\.(?:md|mdx|markdown|rst|adoc|org|rdoc|txt|[1-9])$/i;
const PROSE_NAME = /^(?:README|LICEN[CS]E|COPYING|NOTICE|AUTHORS|CHANGE(?:S|LOG)|NEWS)(?:-\w+)?$/;
/** Only at the top, since a package deeper down may well be called `docs`. */
const DOCS_FOLDER = /^(?:docs?|documentation|man|examples?)\//i;
const SETTINGS = /^\.|\.(?:json[c5]?|ya?ml|toml|ini|cfg|conf|properties|lock|env|plist|config\.[cm]?[jt]s)$/;
const BUILD =
  /\.(?:mk|cmake|gradle|gradle\.kts|bazel|nix|gemspec|rockspec|csproj|sln)$|^(?:Docker|Make|Gem|Rake|[Jj]ust)file\b/;
const BUILD_NAME = /^(?:go\.(?:mod|work)|pom\.xml|setup\.py|CMakeLists\.txt|requirements.*\.txt|BUILD|CODEOWNERS)$/;

export const nameOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

/** All that a path can tell. Only the base can say that a file is generated. */
export function roleOfPath(path: string): Exclude<Role, "generated"> {
  const name = nameOf(path);
  const isProse = PROSE.test(name) || PROSE_NAME.test(name);
  // A workflow that runs the tests is no test.
  if (path.startsWith(".")) return isProse ? "docs" : "config";
  if (DOCS_FOLDER.test(path)) return "docs";
  if (TEST_FOLDER.test(path) && !(isProse && /^(?:specs?\/|.*README)/.test(path))) return "test";
  if (BUILD.test(name) || BUILD_NAME.test(name)) return "config";
  if (isProse) return "docs";
  if (SETTINGS.test(name)) return "config";
  return TEST_MARK.test(name) || TEST_NAME.test(name) ? "test" : "source";
}

/** Whether a file is named as one that holds tests, and not as a helper of theirs. */
export function hasTestName(path: string): boolean {
  return TEST_MARK.test(nameOf(path)) || /^tests?\./.test(nameOf(path));
}

/** The name that a file shares with its test: `cart` for `cart.ts`, `test_cart.py` and `CartTest.java`. */
export function stemOf(path: string): string {
  return nameOf(path).replace(TEST_MARK, "").replace(/\..*/s, "").toLowerCase();
}

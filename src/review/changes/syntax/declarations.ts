// Tells the statements that only declare something from those that do something. When unsure, it says no.
import type { Steps } from "../../../base/steps.ts";
import { C, CSHARP, DART, GO, JAVA, KOTLIN, RUST, SWIFT } from "./compiled.ts";
import { JAVASCRIPT, TYPESCRIPT } from "./javascript.ts";
import type { Language } from "./language.ts";
import { words } from "./rules.ts";
import { LUA, PHP, PYTHON, RUBY, SHELL } from "./scripting.ts";
import type { Source } from "./source.ts";
import { codeOn, type Nesting, readStatements, type Statement } from "./statements.ts";

interface Grammar extends Nesting {
  /** Each of these has the declared name in group 1. A container holds further declarations. */
  container?: RegExp;
  /** Functions, and types whose members have an order. */
  whole: RegExp;
  /** A function with no keyword, which counts only with a body: `anywhere`, or only as a `member` of a container. */
  bare?: "anywhere" | "member";
  /** Counts only if its value calls nothing. */
  constant?: RegExp;
  /** Whether a name exists only once its declaration has run, and a later one replaces it. */
  runsInOrder?: boolean;
}

const MODIFIER = `(?:abstract|async|const(?= fn| unsafe)|data|declare|default|export|extern(?: "")?|fileprivate|final|inline|\
internal|local|mutating|open|operator|override|partial|private|protected|pub(?:\\([\\w: ]+\\))?|public|readonly|sealed|\
static|suspend|unsafe|virtual|@[\\w.]+)`;
const NAME = "([\\w$.:]*[\\w$])";
const after = (...forms: string[]): RegExp => new RegExp(`^(?:${MODIFIER} +)*(?:${forms.join("|")})`);
/** The name may follow type parameters or, in Go, a receiver. */
const keywords = (list: string): string => `(?:${list})\\b[ *&]*(?:<.*?> *|\\(.*?\\) *(?=\\w+[([]))?${NAME}`;

const BRACES: Nesting = {
  brackets: { open: /[([{]/g, close: /[)\]}]/g },
  lead: new RegExp(`^(?:@[\\w.:]+(?:\\(.*)? *)+$|^#\\[|^(?:${MODIFIER} *)+$`),
};
/** A return type, a macro or a `template` may have a line of its own. */
const C_LEAD = new RegExp(
  `${BRACES.lead?.source}|^\\[|^template\\b|^[\\w *&:<>,]+$|^[A-Z_]+\\(.*\\)$|^__attribute__.*\\)$`,
);
const C_LIKE: Grammar = {
  ...BRACES,
  lead: C_LEAD,
  label: /^(?:public|protected|private)(?: \w+)?:$/,
  container: after(keywords("class|interface|namespace|struct|record|mixin|extension")),
  whole: after(keywords("enum|union|typedef")),
  bare: "anywhere",
  constant: /^(?=.*\b(?:const|constexpr|static final) )[^=(]*?\b(\w+)(?:\[\w*\])* *=/,
};
const ARROW = "(?:async )?(?:function\\b|\\w+ =>|(?:<.*>)?\\((?![(]|function\\b|async\\b|await\\b)(?:.*=>|\\{?$))";
const SCRIPT: Grammar = {
  ...BRACES,
  container: after(keywords("class|namespace")),
  whole: after(keywords("function|interface|type|enum"), `(?:const )?${NAME}(?:: [^=]+)? = ${ARROW}`),
  bare: "member",
  constant: after(`const ${NAME}`),
  runsInOrder: true,
};

const GRAMMARS = new Map<Language, Grammar>([
  ...[C, CSHARP, DART, JAVA].map((language) => [language, C_LIKE] as const),
  [JAVASCRIPT, SCRIPT],
  [TYPESCRIPT, SCRIPT],
  [GO, { ...BRACES, whole: after(keywords("func(?! init\\()|type|const")), constant: after(keywords("var")) }],
  [
    RUST,
    {
      ...BRACES,
      container: after(keywords("impl|trait|mod")),
      whole: after(keywords("fn|struct|enum|union|type|const|static")),
    },
  ],
  ...[KOTLIN, SWIFT].map((language): [Language, Grammar] => [
    language,
    {
      ...BRACES,
      container: after(keywords("class(?! func)|interface|object|struct|extension|protocol")),
      whole: after(keywords("fun|(?:class )?func|enum|typealias")),
    },
  ]),
  [
    PHP,
    {
      ...BRACES,
      container: after(keywords("class|interface|trait")),
      whole: after(keywords("function|enum")),
      constant: after(keywords("const")),
    },
  ],
  [
    LUA,
    {
      brackets: { open: /[([{]|\b(?:function|do|if|repeat)\b/g, close: /[)\]}]|\b(?:end|until)\b/g },
      whole: after(keywords("function"), `${NAME} = function\\b`),
      constant: /^local (\w+) = /,
      runsInOrder: true,
    },
  ],
  [
    PYTHON,
    {
      lead: /^@/,
      container: after(keywords("class")),
      whole: after(keywords("def")),
      constant: /^(_*[A-Z][A-Z\d_]*)(?:: [^=]+)? = /,
      runsInOrder: true,
    },
  ],
  [
    RUBY,
    {
      // These speak of the method that comes next.
      lead: /^(?:sig|desc|method_option|option|memoize)\b/,
      label: /^(?:public|protected|private|module_function)$/,
      container: /^(?:class|module) +(?:<< *)?([\w:]+)/,
      whole: /^(?:(?:private|protected|public) )?def +([\w.]+[?!=]?|\S+)/,
      runsInOrder: true,
    },
  ],
  [SHELL, { whole: /^function +([\w:.-]+)|^([\w:.-]+) *\(\)/, runsInOrder: true }],
]);

const BARE = /^(?:[\w$<>[\],.*&:~?#@ ]*?[ *&#])?([\w$:~]+) *(?:<[^=()]*>)?\(/;
const CONTROL = words("catch do else for foreach if lock return switch synchronized try using while");
/** Lua calls a function on a string or a table with no brackets. */
const ACTS = /\(|\b(?:await|new|yield)\b|\+\+|--|<-|\w *""|\w \{/;

export interface Declaration {
  name: string;
  kind: "container" | "function" | "constant";
}

/** A file's statements, and what they declare. */
export class Declarations {
  private readonly known = new Map<Statement, Declaration | undefined>();
  private readonly counts = new Map<Statement, Map<string, number>>();
  private firstUses?: Map<string, number>;

  private constructor(
    readonly source: Source,
    readonly file: Statement,
    private readonly grammar: Grammar,
  ) {}

  /** Undefined for a language that has no declarations, and for a file whose blocks could not be told. */
  static *of(source: Source): Steps<Declarations | undefined> {
    const grammar = GRAMMARS.get(source.language);
    const file = grammar && (yield* readStatements(source, grammar));
    return grammar && file && new Declarations(source, file, grammar);
  }

  declaredBy(statement: Statement): Declaration | undefined {
    if (!this.known.has(statement)) this.known.set(statement, this.recognise(statement));
    return this.known.get(statement);
  }

  /** Whether another declaration of the same name would replace this one, or be replaced by it. */
  hasRival(statement: Statement): boolean {
    const { parent } = statement;
    if (!this.grammar.runsInOrder || !parent) return false;
    const nameOf = (one: Statement): string | undefined =>
      this.declaredBy(one)?.name ?? /^(?:local )?([\w$.]+) *=(?!=)/.exec(one.head)?.[1];
    let counts = this.counts.get(parent);
    if (!counts) {
      counts = new Map();
      for (const name of parent.children.flatMap((one) => nameOf(one) ?? []))
        counts.set(name, (counts.get(name) ?? 0) + 1);
      this.counts.set(parent, counts);
    }
    return (counts.get(nameOf(statement) ?? "") ?? 0) > 1;
  }

  /** Whether code above a declaration needs its name before it exists. */
  *isUsedEarly(statement: Statement): Steps<boolean> {
    const { language } = this.source;
    const isHoisted =
      language.insertsSemicolons && /\b(?:function|interface|type)\b[^=]*$/.test(statement.head.split("(")[0] ?? "");
    if (!this.grammar.runsInOrder || isHoisted) return false;
    const name = this.declaredBy(statement)?.name.split(/[.:]/).at(-1) ?? "";
    // A function's body runs later, but in Lua it cannot see a `local` that is declared below it.
    const isLexical = language === LUA && statement.head.startsWith("local ");
    this.firstUses ??= yield* this.findFirstUses();
    return (this.firstUses.get(isLexical ? name : `${name} at once`) ?? statement.from) < statement.from;
  }

  private *findFirstUses(): Steps<Map<string, number>> {
    const uses = new Map<string, number>();
    const later = new Uint8Array(this.source.lines.length);
    const findBodies = (statement: Statement): void => {
      const kind = this.declaredBy(statement)?.kind;
      if (kind === "function") later.fill(1, statement.line + 1, statement.to);
      else if (kind === "container") statement.children.forEach(findBodies);
    };
    this.file.children.forEach(findBodies);
    for (let line = 0; line < later.length; line++) {
      if (line % 256 === 255) yield;
      if (later[line] && this.source.language !== LUA) continue;
      for (const word of codeOn(this.source, line).match(/[\w$]+/g) ?? [])
        for (const key of later[line] ? [word] : [word, `${word} at once`]) if (!uses.has(key)) uses.set(key, line);
    }
    return uses;
  }

  private recognise(statement: Statement): Declaration | undefined {
    const { container, whole, bare, constant, brackets } = this.grammar;
    const { line, to, parent } = statement;
    const head = statement.head.slice(0, 400);
    const nameIn = (pattern?: RegExp): string | undefined => pattern?.exec(head)?.slice(1).find(Boolean);
    const last = codeOn(this.source, to - 1);
    // Code may follow the closing bracket, as where a function is called at once.
    if (brackets && /^(?:[)\]}]|end\b).*\(/.test(last) && !last.endsWith("}")) return undefined;
    const isBare = bare === "anywhere" || (bare === "member" && parent?.parent !== undefined);
    const bareName = isBare && /\}$/.test(last) && !CONTROL.has(/\w+/.exec(head)?.[0] ?? "") ? nameIn(BARE) : undefined;
    const functionName = bareName ?? nameIn(whole);
    if (functionName) return { name: functionName, kind: "function" };
    const containerName = nameIn(container);
    if (containerName) return { name: containerName, kind: "container" };
    const name = nameIn(constant);
    if (!name) return undefined;
    for (let at = line; at < to; at++) if (ACTS.test(codeOn(this.source, at))) return undefined;
    return { name, kind: "constant" };
  }
}

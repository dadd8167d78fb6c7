import type { Condition, Situation } from "./situation.ts";

/** What the menu reads of a row in the table of actions. */
export interface MenuRow {
  /** Where it stands in the help. */
  section: "review" | "comments" | "files" | "pr" | "workflows" | "local";
  /** The menu offers it when all of these hold, or with `false` never. Absent, it goes by its section. */
  when?: Condition[] | false;
  /** The description of its command and its `<Plug>` map. */
  summary: string;
  /** Its command, if that is not FudeReview and its name. */
  command?: string;
  range?: boolean;
  /** It opens a window of ours, which gets the keys that are queued behind the command. */
  moves?: boolean;
}

/** The menu's groups in order, and when a row of each section is offered if it does not say. */
const SECTIONS: Record<MenuRow["section"], { title: string; when: Condition[] }> = {
  comments: { title: "Comments", when: ["review"] },
  pr: { title: "Pull request", when: ["pr"] },
  files: { title: "Reading", when: ["review"] },
  review: { title: "Review", when: ["review"] },
  local: { title: "Local review", when: ["local"] },
  workflows: { title: "Workflows", when: ["clone"] },
};

const ON_THREAD: Condition[] = ["comment", "thread", "suggestion"];

/** The steps of the daily paths, in the order of need. One leads the menu if it is offered and these hold too. */
const LEADING: Record<string, Condition[]> = {
  Outbox: [],
  Feedback: [],
  Comment: [],
  Changes: [],
  Checkout: [],
  Start: [],
  Local: [],
  Inbox: ["!review"],
  Read: ["!author"],
  Next: ["!author"],
  Submit: ["!author"],
  Ready: [],
  Merge: ["author"],
};

export type ActionTable = Record<string, MenuRow>;

export interface MenuGroup {
  title: string;
  /** Names in the table of actions. */
  actions: string[];
}

/** The actions that make sense in a situation. Those for the cursor's thread come first, then the likeliest. */
export function offersIn(table: ActionTable, situation: Partial<Situation>, hasRange: boolean): MenuGroup[] {
  const holds = (condition: Condition): boolean =>
    Boolean(situation[condition.replace("!", "") as keyof Situation]) !== condition.startsWith("!");
  const offered = Object.entries(table).flatMap(([name, { section, when = SECTIONS[section].when, range }]) => {
    if (when === false || !when.every(holds)) return [];
    const isForThread = when.some((condition) => ON_THREAD.includes(condition));
    const isHere = when.includes("code") || when.includes("problem");
    const usual = isHere ? "Here" : SECTIONS[section].title;
    return { name, range, group: isForThread ? "This thread" : LEADING[name]?.every(holds) ? "Now" : usual };
  });
  const rank = ({ name, group }: (typeof offered)[number]): number =>
    group === "Now" ? Object.keys(LEADING).indexOf(name) : -1;
  const forRange = hasRange ? offered.filter(({ range }) => range) : [];
  if (forRange.length > 0) return [{ title: "These lines", actions: forRange.map(({ name }) => name) }];
  const titles = ["This thread", "Now", "Here", ...Object.values(SECTIONS).map(({ title }) => title)];
  const ranked = offered.toSorted((one, other) => rank(one) - rank(other));
  return titles
    .map((title) => ({ title, actions: ranked.filter(({ group }) => group === title).map(({ name }) => name) }))
    .filter(({ actions }) => actions.length > 0);
}

// Random programs, refactored and edited at random. What they mean is told without the tokenizer under test.
import { seededRandom } from "../../evidence/random.ts";

// Few names, so that lines often look alike and the line diff matches them by chance.
const NAMES = ["total", "price", "items", "order", "count", "value"];
const TOKEN = /"[^"]*"|\w+|[^\s\w]/g;

export const LANGUAGES = {
  rs: { hasBraces: true, meaning: (lines) => lines.flatMap((line) => line.match(TOKEN) ?? []) },
  py: {
    hasBraces: false,
    // A statement starts with a keyword, and only its first line's indentation counts.
    meaning: (lines) =>
      lines.flatMap((line) => [
        ...(/^ *(@|(def|if|let)\b)/.test(line) ? [`<${line.search(/\S/)}>`] : []),
        ...(line.match(TOKEN) ?? []),
      ]),
  },
};

/** Two files, each as [before, after]. */
export function refactoring({ hasBraces }, seed: number) {
  const { below, chance, pick } = seededRandom(seed);
  const some = (least, most, make) => Array.from({ length: least + below(most - least + 1) }, make);
  const argument = () => pick([pick(NAMES), pick(NAMES), String(below(3)), `"${pick(NAMES)} is due"`]);
  const statement = (depth = 0) =>
    depth < 2 && chance(0.2)
      ? { head: ["if", pick(NAMES)], body: some(1, 3, () => statement(depth + 1)) }
      : { head: ["let", pick(NAMES), "=", pick(NAMES)], args: some(1, 3, argument) };
  let tasks = 0;
  const block = () => ({
    head: [hasBraces ? "fn" : "def", `task${tasks++}`],
    isGuarded: chance(0.3),
    body: some(2, 7, () => statement()),
  });
  const before = some(2, 2, () => some(2, 5, block));
  const after = structuredClone(before);

  const bodies = () => {
    const within = (body) => [body, ...body.flatMap((one) => (one.body ? within(one.body) : []))];
    return after.flatMap(within).filter((body) => body.length > 0);
  };
  const statements = () => bodies().flat();
  const anywhere = (body, ...items) => body.splice(below(body.length + 1), 0, ...items);
  const steps = [
    () => anywhere(pick(after), ...pick(after).splice(below(2), 1)),
    () => {
      const taken = pick(after).splice(below(2), 1);
      anywhere(pick(bodies()) ?? [], ...taken);
    },
    () => {
      const [old, missed] = [pick(NAMES), pick([0, 0.1])];
      const rename = (word) => (chance(missed) ? word : word.replace(new RegExp(`\\b${old}\\b`), `new${seed % 7}x`));
      for (const one of statements()) Object.assign(one, { head: one.head.map(rename), args: one.args?.map(rename) });
    },
    () => {
      // Two functions change places, and their decorators stay.
      const file = pick(after);
      const [one, other] = file.slice(below(3));
      if (one?.body && other?.body)
        [one.head, one.body, other.head, other.body] = [other.head, other.body, one.head, one.body];
    },
    () => {
      const taken = pick(bodies())?.splice(below(2), 3) ?? [];
      anywhere(pick(bodies()) ?? [], ...taken);
    },
    () => pick(statements())?.args?.splice(0, 1, argument()),
    () => pick(statements())?.args?.push('"total  is due"'),
    () => anywhere(pick(bodies()) ?? [], statement()),
    () => pick(bodies())?.splice(below(3), 1),
    () => {
      const body = pick(bodies()) ?? [];
      body.splice(0, 2, ...body.slice(0, 2).reverse());
    },
    () => {
      const body = pick(bodies()) ?? [];
      body.push({ head: ["if", "order"], body: body.splice(below(body.length)) });
    },
  ];
  for (const step of some(1, 6, () => pick([...steps, steps[0], steps[0], steps[2], steps[2]]))) step();

  const style = () => ({ indent: hasBraces ? pick([2, 4]) : 4, comma: pick([",", ", "]), wrapsFrom: pick([2, 3, 9]) });
  const render = (body, options, depth = 0) =>
    body.flatMap(({ head, args, isGuarded, body: inner }) => {
      const margin = " ".repeat(depth * options.indent);
      const start = margin + head.join(" ");
      if (inner) {
        const lines = [start + (hasBraces ? " {" : ":"), ...render(inner, options, depth + 1)];
        if (isGuarded) lines.unshift(margin + (hasBraces ? "#[guarded]" : "@guarded"));
        return [...lines, ...(hasBraces ? [`${margin}}`] : []), ...(depth === 0 ? [""] : [])];
      }
      const end = hasBraces ? ");" : ")";
      if (args.length < options.wrapsFrom) return `${start}(${args.join(options.comma)}${end}`;
      return [
        `${start}(`,
        ...args.map((one, at) => `${margin}  ${one}${at < args.length - 1 ? "," : ""}`),
        margin + end,
      ];
    });
  const oldStyle = style();
  return before.map((blocks, at) => [render(blocks, oldStyle), render(after[at], chance(0.5) ? style() : oldStyle)]);
}

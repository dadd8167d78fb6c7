// Follows doc/guide.md at 80x24, in the configuration of `npm start`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openEditor, threadsOf } from "../editor/editor.ts";
import { SAMPLE_FIRST_FILE } from "../github/sample.ts";
import { RUNS } from "./guide-steps.ts";
import { startScene } from "./scene.ts";

const SLOW = { timeout: 300_000 };
/** The last step commits, pushes and posts, which takes long on a busy machine. */
const STEP_MS = 90_000;

/** What a step promises and the editor does not show. */
async function unmet(editor, { screen, cursor }) {
  const line = cursor && (await editor.lua("return vim.api.nvim_get_current_line()"));
  const missing = screen.filter((text) => !editor.screen().includes(text));
  return cursor && !line.includes(cursor) ? [...missing, `the cursor on ${cursor}`] : missing;
}

async function follow({ command, steps }) {
  const [, login, hasAgent] = /^(?:FUDE_DEMO_LOGIN=(\w+) )?npm start( -- --agent)?$/.exec(command);
  const { pr, dir, env, close } = await startScene(login, { hasAgent });
  onTestFinished(close);
  const editor = await openEditor({
    dir,
    env,
    file: hasAgent ? undefined : SAMPLE_FIRST_FILE,
    init: "scripts/demo.lua",
    livedIn: false,
  });
  for (const step of steps) {
    if (step.keys) {
      // Otherwise the wait below would end at once, and the next keys would race with these.
      expect(await unmet(editor, step), `${step.keys} must promise something new`).not.toEqual([]);
      await editor.keys(step.keys);
    }
    await expect.poll(() => unmet(editor, step), { message: `after ${step.keys}`, timeout: STEP_MS }).toEqual([]);
  }
  return { pr, dir };
}

test("the guide starts the demo three times", () => {
  expect(RUNS.map(({ command }) => command)).toEqual([
    "npm start",
    "FUDE_DEMO_LOGIN=author npm start",
    "npm start -- --agent",
  ]);
});

test("the reviewer finds the edit in the moved function, and approves its fix", SLOW, async () => {
  const { pr } = await follow(RUNS[0]);
  const onVat = pr.threads.filter(({ path }) => path === "src/tax/vat.ts");
  expect(onVat).toMatchObject([
    {
      originalLine: 12,
      isResolved: true,
      comments: [
        { author: "reviewer", body: "Why floor? This used to round." },
        { author: "author", body: "Good catch, that was a slip. Fixed." },
      ],
    },
  ]);
  expect(pr.reviews.filter(({ author }) => author === "reviewer").slice(1)).toMatchObject([
    { state: "CHANGES_REQUESTED", body: "One question about VAT." },
    { state: "APPROVED", body: "", commit: pr.head },
  ]);
  expect(pr.viewed()).toContain("src/pricing/money.ts");
});

test("the author pushes one fix, and answers three items", SLOW, async () => {
  const { pr } = await follow(RUNS[1]);
  expect(pr.repo.git("diff", "--name-only", `${pr.head}~`, pr.head).trim()).toBe("src/pricing/money.ts");
  expect(pr.repo.git("show", `${pr.head}:src/pricing/money.ts`)).toContain("Math.round((cents * percent) / 100)");
  const fixed = expect.stringMatching(new RegExp(`^src/pricing/money.ts:.*Fixed in ${pr.head.slice(0, 7)}`, "s"));
  expect(threadsOf({ threads: pr.threads.filter(({ isResolved }) => isResolved) })).toEqual([
    expect.stringMatching(/^src\/cart\/cart.ts:.*codes to the log.*Already addressed in/s),
    fixed,
    fixed,
    expect.stringContaining("Why is this optional?"),
  ]);
  expect(pr.comments.at(-1)).toMatchObject({
    author: "author",
    body: expect.stringContaining("It is private to this file."),
  });
});

test("the agent renames what it was asked to, and the edit survives a revert that is taken back", SLOW, async () => {
  const { dir } = await follow(RUNS[2]);
  expect(readFileSync(join(dir, "src/cart/shipping.ts"), "utf8")).toContain("390 + parcels * 120");
});

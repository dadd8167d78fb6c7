// A seeded random user in real Neovim. FUDE_SEEDS=1-300 npm run test:long -- tests/random-user runs more of them.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { BASE, changed, git, HEAD, isAlive, smallReview, text } from "../editor/editor.ts";
import { moveIn } from "../editor/lived-in.ts";
import { seededRandom } from "../evidence/random.ts";
import { tryGit } from "../github/git/run.ts";

const SEEDS = (process.env.FUDE_SEEDS ?? "1-8").split(",").flatMap((span) => {
  const [first, last = first] = span.split("-").map(Number);
  return Array.from({ length: last - first + 1 }, (_, at) => first + at);
});
const STEPS = 70;
const SIZES = [
  [80, 24],
  [200, 50],
  [120, 36],
];
/** A run that takes longer fails with its story, which a timeout of the test would lose. */
const LONGEST_RUN_MS = 180_000;
/** The third death in half a minute ends the review. */
const MOST_KILLS = 2;
const RAW_ERROR =
  /\bE\d+: |stack traceback|\.lua:\d+|Neovim (refused|reported)|see :FudeReviewLog|Painting failed|\w+\.\w+ failed/;

/** All that a review must leave as it found it. Windows and files are the user's own to open and close. */
const EDITOR_STATE = `
  local found = {}
  local function note(fact) found[fact] = true end
  for _, name in ipairs({ "diffopt", "scrollopt", "fillchars", "autoread", "cmdheight" }) do note(name .. "=" .. tostring(vim.go[name])) end
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    local name = vim.api.nvim_buf_get_name(buf)
    if name:find("^fude:") then note(name) end
    for _, map in ipairs(vim.api.nvim_buf_get_keymap(buf, "n")) do
      if (map.desc or ""):find("^fude") then note(map.desc) end
    end
    for namespace, id in pairs(vim.api.nvim_get_namespaces()) do
      if namespace:find("^fude") and #vim.api.nvim_buf_get_extmarks(buf, id, 0, -1, {}) > 0 then note(namespace) end
    end
  end
  local function note_window()
    for _, name in ipairs({ "diff", "scrollbind", "cursorbind", "wrap", "foldmethod", "foldenable", "winfixbuf", "winfixwidth", "number", "foldmarker" }) do
      note(name .. "=" .. tostring(vim.wo[name]))
    end
  end
  for _, win in ipairs(vim.api.nvim_list_wins()) do vim.api.nvim_win_call(win, note_window) end
  -- Neovim remembers window options by buffer, too.
  for _, name in ipairs(vim.wo.winfixbuf and {} or { "b.txt", "a.txt" }) do
    vim.cmd("silent! hide edit " .. vim.env.FUDE_CLONE .. "/" .. name)
    note_window()
  end
  note("active=" .. tostring(require("fude").is_active()))
  return vim.fn.sort(vim.tbl_keys(found))`;

const BUFFER_TEXT = `return vim.iter(vim.api.nvim_list_bufs()):filter(function(buf)
  return vim.api.nvim_buf_get_name(buf) == ""
end):map(function(buf) return vim.api.nvim_buf_get_lines(buf, 0, -1, false) end):flatten():join(" ")`;

const totals = { runs: 0, steps: 0, typed: 0, published: 0, kills: 0, pulls: 0 };
afterAll(() => process.env.FUDE_SEEDS && console.log(JSON.stringify(totals)));

const wordsIn = (...texts: string[]) => texts.join(" ").match(/word\d+/g) ?? [];

function storedFiles(home: string, ending: string): string[] {
  const state = join(home, "state/fude");
  const paths = existsSync(state) ? readdirSync(state, { recursive: true }) : [];
  return paths.filter((path) => path.endsWith(ending)).map((path) => readFileSync(join(state, path), "utf8"));
}

function published(pr): string[] {
  const all = [...pr.threads.flatMap(({ comments }) => comments), ...pr.comments, ...pr.reviews];
  return wordsIn(pr.title, pr.body, ...all.map(({ body }) => body));
}

async function setUp(random) {
  const [livedIn, drafts] = [random.chance(0.5), random.chance(0.7)];
  // Some begin on main, and come to the PR through the inbox.
  const isOnMain = random.chance(0.4);
  const world = await smallReview({
    started: false,
    livedIn,
    size: [120, 36],
    setup: `{ drafts = { enabled = ${drafts} } }`,
    prepare: ({ repo, pr, dir }) => {
      repo.commit("feature", { "b.txt": text(BASE) });
      repo.commit("feature", { "b.txt": text(changed(BASE, 5)) });
      git(dir, "pull", "--ff-only", repo.dir, "feature");
      pr.addThread({ path: "a.txt", line: 20, body: "Why?" });
      pr.requestedReviewers.push("reviewer");
      if (isOnMain) git(dir, "switch", "main");
      if (livedIn) moveIn(dir);
    },
  });
  await world.editor.lua(
    "vim.env.FUDE_CLONE = ...; dofile(select(2, ...))",
    world.dir,
    join(import.meta.dirname, "user.lua"),
  );
  await world.editor.lua("vim.g.start_keys = ...", isOnMain ? ":FudeReviewInbox<CR>" : ":FudeReviewStart<CR>");
  return { ...world, isOnMain };
}

/** Gets past a prompt of Neovim's own, or a key such as `q` that waits for a second one. */
async function unblock(editor): Promise<void> {
  const { mode, blocking } = await editor.client.request("nvim_get_mode", []);
  if (blocking) await editor.keys(mode.startsWith("r") ? "<CR>" : "<Esc>");
}

/** Neovim answers no request while it waits for a key, and keys that are still queued may make it wait. */
async function answered(editor, request) {
  const pending = Symbol("pending");
  for (let tries = 0; (await Promise.race([request, pause(100, pending)])) === pending; tries++) {
    expect(tries, "Neovim does not answer").toBeLessThan(300);
    await unblock(editor);
  }
  return request;
}

async function play({ editor, repo, dir, github }, random) {
  const roll = () => random.below(10_000) / 10_000;
  const lua = (code) => editor.keys(`<C-\\><C-n><Cmd>lua ${code}<CR>`);
  let [kills, pulledInScope] = [0, false];
  github.latency = random.pick([0, 0, 40]);
  for (let step = 0; step < STEPS; step++) {
    const event = roll();
    if (event < 0.02) await answered(editor, editor.resize(...random.pick(SIZES)));
    else if (event < 0.035) {
      repo.commit("feature", { "a.txt": text([...HEAD, `pushed ${step}`]) });
      // A person pulls on their branch. It fails, as it would for them, over their own edits.
      if (git(dir, "branch", "--show-current") === "feature") {
        // The user is in a shell. Neovim would report a file that git has removed and not yet written again.
        editor.process.kill("SIGSTOP");
        tryGit(dir, ["pull", "--ff-only", repo.dir, "feature"]);
        editor.process.kill("SIGCONT");
        pulledInScope ||= git(dir, "branch", "--show-current") === "";
      }
      await lua(`vim.o.autoread = true; vim.cmd("silent! checktime | silent! doautocmd FocusGained")`);
      totals.pulls++;
    } else if (event < 0.05 && kills < MOST_KILLS) {
      const host = await answered(editor, editor.hostPid());
      if (host && isAlive(host)) process.kill(host, "SIGKILL");
      kills++;
    } else {
      const again = roll();
      for (let times = random.chance(0.1) ? 2 : 1; times > 0; times--) await lua(`user.step(${again})`);
      if (random.chance(0.7)) await lua(`user.answer(${roll()})`);
    }
    // The user's pace: a third of the steps come in one burst with the last.
    if (random.chance(0.67)) await pause(random.below(150));
  }
  totals.kills += kills;
  return { pulledInScope };
}

/** Closes what is open, keeps what can be kept, lets the outbox drain, and stops. */
async function windDown({ editor }): Promise<void> {
  const until = (step: string) =>
    expect
      .poll(
        async () => {
          await editor.keys(`<C-\\><C-n><Cmd>lua user.answer(); user.close()<CR>`);
          const state = `#record.questions > 0 and "asked" or not user.is_clear() and "covered" or ${step} or "not yet"`;
          return answered(editor, editor.lua(`return ${state}`));
        },
        { interval: 100, timeout: 40_000 },
      )
      .toBe(true);
  // Keys may still be queued, and a request would overtake them.
  await editor.keys(`<C-\\><C-n><Cmd>lua user.is_done = true<CR>`);
  await until("user.is_done");
  await until("user.start()");
  await until("user.is_sent()");
  await until("user.stop()");
}

test.each(SEEDS)(
  "seed %i: only what was meant is sent, no word is lost, and all is given back",
  { timeout: LONGEST_RUN_MS + 30_000 },
  async (seed) => {
    const random = seededRandom(seed);
    const world = await setUp(random);
    const { editor, pr, dir } = world;
    const [before, branch] = [await editor.lua(EDITOR_STATE), git(dir, "branch", "--show-current")];
    if (world.isOnMain) {
      await editor.command("FudeReviewInbox");
      await expect.poll(() => editor.lua("return vim.fn.getline('.')")).toContain("shop#1");
      await editor.keys("<CR>");
      // Otherwise the user wanders off before the view is there, and seldom checks out from it.
      await editor.isIn("fude://changes");
    } else await editor.start();
    try {
      const ended = Promise.race([editor.exited, pause(LONGEST_RUN_MS, undefined, { ref: false })]).then(() => {
        throw new Error(`Neovim ended or hung (${editor.process.signalCode ?? editor.process.exitCode})`);
      });
      const { pulledInScope } = await Promise.race([play(world, random), ended]);
      await Promise.race([windDown(world), ended]);
      const user = await editor.lua("return user.notes()");
      const onGitHub = published(pr);
      expect(
        onGitHub.filter((word) => !user.sent.includes(word)),
        "sent by accident",
      ).toEqual([]);
      expect(
        onGitHub.filter((word, at) => onGitHub.indexOf(word) < at && !user.may_repeat.includes(word)),
        "sent twice",
      ).toEqual([]);
      expect(
        pr.reviews.filter(({ state }) => ["APPROVED", "CHANGES_REQUESTED"].includes(state)).length,
      ).toBeLessThanOrEqual(user.verdicts);
      expect(pr.threads.filter(({ isResolved }) => isResolved).length).toBeLessThanOrEqual(user.resolves);

      const held = storedFiles(editor.home, ".json").filter((entry) => !entry.includes('"delivered"'));
      const kept = wordsIn(...storedFiles(editor.home, ".draft"), ...held, await editor.lua(BUFFER_TEXT));
      const accounted = new Set([...onGitHub, ...kept, ...user.given_up]);
      expect(
        user.typed.filter((word) => !accounted.has(word)),
        "lost",
      ).toEqual([]);

      const messages = await editor.messages();
      const shown = [
        ...messages,
        // Neovim's bare answer to a split of the user's own.
        (await editor.lua(`return vim.fn.execute("messages")`)).replaceAll("\nE36: Not enough room", ""),
        ...storedFiles(editor.home, ".log"),
      ];
      expect(
        shown.flatMap((one) => one.split("\n")).filter((line) => RAW_ERROR.test(line)),
        "raw errors",
      ).toEqual([]);

      // Edits or a pull that landed on a single commit stay where they are, and the user is told.
      const told = (text) => messages.some((line) => line.includes(text));
      if (!(user.has_edited && told("Could not return")) && !(pulledInScope && told("HEAD has moved")))
        await expect
          .poll(() => git(dir, "branch", "--show-current"))
          .toBeOneOf([branch, ...(user.checkouts > 0 ? ["feature", "pr-1"] : [])]);
      expect(await editor.lua("return user.orphans"), "a checkout closed its own review").toBe(0);
      // A git that outlived its host may have made a file since, and Neovim asks about that.
      expect(await answered(editor, editor.lua(EDITOR_STATE))).toEqual(before);
      totals.runs++;
      totals.steps += STEPS;
      totals.typed += user.typed.length;
      totals.published += onGitHub.length;
    } catch (error) {
      error.message += `\n${readFileSync(join(editor.home, "story"), "utf8")}`;
      throw error;
    }
  },
);

// Random user actions through real sessions, under random faults, pushes and restarts.
// A seed fixes the dice; how requests interleave still depends on the machine.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isFailure } from "../../../src/base/failure.ts";
import { GitHub } from "../../../src/github/client.ts";
import { isWaiting } from "../../../src/session/delivery/sender.ts";
import { Session } from "../../../src/session/session.ts";
import { GitHubSource } from "../../../src/session/sources/github-source.ts";
import { Outbox } from "../../../src/store/outbox.ts";
import { seededRandom } from "../../evidence/random.ts";
import { checkEndState } from "./simulation-check.ts";
import { User } from "./simulation-user.ts";
import { createWorld } from "./simulation-world.ts";

const SETTLE_MS = 80;
const PATIENCE_MS = 50_000;
const weights = (table) => Object.entries(table).flatMap(([name, weight]) => Array(weight).fill(name));
const ACTIONS = weights({
  ...{ comment: 8, reply: 4, commentOnPr: 2, edit: 3, delete: 2, resolve: 2, view: 1, submit: 2, drop: 2, move: 2 },
  ...{ push: 3, draftInBrowser: 1, restart: 1, reload: 1, toggleNetwork: 1 },
});
const FAULTS = weights({
  ...{ "500": 3, "502": 3, "502-after": 8, "drop-reply": 8, reset: 3, "reset-before": 5 },
  ...{ hang: 1, "hang-after": 1, "rate-limit": 1, "secondary-rate-limit": 2 },
});

/** Requests that their sender has given up on, by a number that travels with each. */
const abandoned = new Set<number>();
let requests = 0;

class TracedGitHub extends GitHub {
  query(document, variables, schema) {
    const trace = ++requests;
    return super.query(document, { ...variables, trace }, schema).catch((error) => {
      abandoned.add(trace);
      throw error;
    });
  }
}

class Schedule {
  editors = [];
  steps = [];
  late = [];
  faults = 0;
  isOffline = false;
  isCalm = true;
  everHeld = false;

  constructor(world, seed: number) {
    Object.assign(this, { world, login: `reviewer-${seed}`, random: seededRandom(seed), dice: seededRandom(-seed) });
    this.pr = world.repo.openPull({ head: `schedule-${seed}`, sha: world.heads[0] });
    this.heads = [this.pr.head];
    this.user = new User(this);
  }

  async run() {
    const { random, user } = this;
    user.addOutside({ body: "A question from the maintainer." });
    for (let count = random.pick([1, 2]); count > 0; count--) this.editors.push(await this.start());
    this.outbox = new Outbox(join(this.editors[0].session.source.folder, "outbox"), () => undefined);
    this.isCalm = false;
    for (let count = 6 + random.below(10); count > 0; count--) {
      const [action, editor] = [random.pick(ACTIONS), random.pick(this.editors)];
      await editor.restarting;
      this.steps.push(action);
      if (action in user) user[action](editor.session);
      else this[action](editor);
      if (random.chance(0.3)) await editor.session.flush();
      else if (random.chance(0.6)) await sleep(random.below(30));
    }

    this.isOffline = false;
    const deadline = Date.now() + PATIENCE_MS;
    while (this.outbox.list().some(isWaiting)) {
      if (Date.now() > deadline) throw new Error("The outbox never emptied.");
      await sleep(20);
    }
    this.isCalm = true;
    await Promise.all(this.editors.map(({ restarting }) => restarting));
    for (const { request } of this.late) request.apply();
    return checkEndState(this, await loaded(this.editors[0].session));
  }

  /** Only the first start waits for the network; later ones paint from the cache. */
  async start() {
    const { world, login, pr } = this;
    const stop = new AbortController();
    const options = { signal: stop.signal, timeoutMs: 1500, readRetryMs: [1], writeGapMs: 0 };
    const github = new TracedGitHub({ host: "127.0.0.1", owner: world.repo.owner, name: world.repo.name }, options);
    // One environment cannot hold a token for each schedule.
    github.token = Promise.resolve(world.github.token(login));
    const settings = { ...options, number: pr.number, cached: true, settleMs: SETTLE_MS, contents: world.contents };
    const source = await untilOnline(() => GitHubSource.open({ github, remotes: [] }, settings));
    const onWrite = ({ refusal, write }) => {
      if (refusal && write.kind !== "submit") this.everHeld = true;
    };
    const session = new Session(source, { signal: stop.signal, retryMs: 4, onWrite });
    session.watch();
    if (this.editors.length === 0) await loaded(session);
    else this.reload({ session });
    session.flush();
    return { session, stop };
  }

  restart(editor) {
    if (editor.stop.signal.aborted) return;
    editor.stop.abort();
    editor.restarting = this.start().then((next) => Object.assign(editor, next));
  }

  reload({ session }) {
    session.reload().catch(() => undefined);
  }

  push(_editor, random = this.random) {
    this.pr.moveHead(random.pick(this.world.heads));
    this.heads.push(this.pr.head);
  }

  draftInBrowser() {
    this.user.addOutside({ author: this.login, pending: true, body: `Typed in the browser, ${this.steps.length}.` });
  }

  toggleNetwork() {
    this.isOffline = !this.isOffline;
  }

  /** What happens as a request arrives. Returns the fault that it meets, if any. */
  meet(request) {
    const { dice } = this;
    while (this.late[0]?.due <= Date.now()) this.late.shift().request.apply();
    // A busy machine can hold a request back for longer than GitHub would. Late arrival is a fault of its own, below.
    if (abandoned.has(request.variables?.trace)) return "reset";
    if (this.isCalm) return undefined;
    if (this.isOffline) return "reset";
    if (request.isWrite && dice.chance(0.06)) this.push(undefined, dice);
    if (dice.chance(request.isWrite ? 0.06 : 0.005)) this.restart(dice.pick(this.editors));
    if (!dice.chance(request.isWrite ? 0.3 : 0.04)) return undefined;
    this.faults++;
    const fault = dice.pick(FAULTS);
    if (fault !== "reset-before") return fault;
    // It takes effect as late as GitHub would let it.
    const attempt = this.outbox.list().find((entry) => isWaiting(entry) && entry.write.kind !== "viewed")?.attempt;
    if (!attempt || !/^(add|submit)/.test(request.fields[0])) return "reset";
    this.late.push({ request, due: attempt.at + SETTLE_MS });
    return fault;
  }
}

async function untilOnline(attempt) {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!isFailure(error, "network")) throw error;
      await sleep(20);
    }
  }
}

const loaded = (session) => untilOnline(() => session.reload().then(() => session));

/** Runs schedules side by side, each on a PR and a login of its own. The environment must point at `github`. */
export async function simulate(github, { first = 1, count, atOnce = 8, onProgress = (_totals) => {} }) {
  const world = await createWorld(github);
  const running = new Map();
  github.onRequest = (request) => {
    github.requests.length = 0;
    const fault = running.get(request.login)?.meet(request);
    if (fault) github.fail(fault, { match: (one) => one === request, retryAfter: 0.03 });
  };

  const totals = { schedules: 0, actions: 0, faults: 0, pushes: 0, sent: 0, held: 0, failures: [] };
  let next = first;
  async function work() {
    while (next < first + count) {
      const seed = next++;
      const schedule = new Schedule(world, seed);
      running.set(schedule.login, schedule);
      try {
        const { sent, held } = await schedule.run();
        totals.sent += sent;
        totals.held += held;
      } catch (error) {
        const outbox = schedule.outbox?.list();
        totals.failures.push({ seed, problem: error.stack, steps: schedule.steps.join(" "), outbox });
      }
      running.delete(schedule.login);
      for (const { stop } of schedule.editors) stop.abort();
      totals.schedules++;
      totals.actions += schedule.steps.length;
      totals.faults += schedule.faults;
      totals.pushes += schedule.heads.length - 1;
      onProgress(totals);
    }
  }
  await Promise.all(Array.from({ length: atOnce }, work));
  return totals;
}

import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Neovim } from "../editor/neovim.ts";
import { isolatedEnv } from "../isolation.ts";

export const OURS = { name: "ours", root: resolve(import.meta.dirname, "../.."), marks: "fude.threads" };

export const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];
export const newHome = (github) => mkdtempSync(join(github.root, "home-"));

/** A Neovim with one plugin, ours or a peer, and the probe. */
export class Subject extends Neovim {
  static async open(plugin, { github, dir, file, home = newHome(github), args = [] }) {
    const PATH = `${process.env.PATH}:${resolve(process.env.FUDE_TEST_GH, "..")}`;
    const env = {
      ...(await github.ghEnv()),
      PATH,
      FUDE_ROOT: plugin.root,
      FUDE_MARKS: plugin.marks,
      FUDE_TEST_PLUGINS: process.env.FUDE_TEST_PLUGINS,
    };
    const subject = new Subject({
      cwd: dir,
      env: isolatedEnv(home, env),
      args: ["-u", join(import.meta.dirname, "probe.lua"), ...args, file],
    });
    await subject.attachUi(200, 50);
    await subject.lua("vim.cmd.redraw()");
    return subject;
  }

  /** Runs a function of the probe and waits for what it reports. */
  measure(name, ...args) {
    return new Promise((resolve, reject) => {
      const giveUp = async () =>
        reject(new Error(`${name} ${args} did not finish: ${await this.lua("return vim.g.said")}\n${this.screen()}`));
      const timer = setTimeout(giveUp, 180_000);
      const listen = (method, [result]) => {
        if (method !== "measured") return;
        clearTimeout(timer);
        this.client.off("notification", listen);
        resolve(result);
      };
      this.client.on("notification", listen);
      this.lua(`probe.${name}(...)`, ...args).catch(reject);
    });
  }

  press(keys, done) {
    return this.measure("press", keys, done);
  }

  async hostMegabytes() {
    const pid = await this.hostPid();
    return Number(execFileSync("ps", ["-o", "rss=", "-p", String(pid)], { encoding: "utf8" })) / 1024;
  }

  async quit() {
    this.keys("<C-\\><C-n>:qa!<CR><CR>");
    await this.exited;
  }
}

/** Waits until the stand-in has had no request for a while, and returns how many it has had. */
export async function quiet(github) {
  for (let seen = -1; ; await sleep(3 * github.latency + 200)) {
    if (seen === github.requests.length && github.concurrency === 0) return seen;
    seen = github.requests.length;
  }
}

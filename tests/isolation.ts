import { tmpdir } from "node:os";
import { join } from "node:path";

const KEPT = ["PATH", "TERM", "COLORTERM", "TERMINFO", "TMPDIR", "TMUX", "SHELL"];

/** An environment with none of the user's accounts, configuration, proxies or stored reviews. */
export function isolatedEnv(home, extra = {}) {
  return {
    ...Object.fromEntries(KEPT.filter((name) => process.env[name]).map((name) => [name, process.env[name]])),
    HOME: home,
    XDG_CONFIG_HOME: join(home, "config"),
    XDG_DATA_HOME: join(home, "data"),
    XDG_STATE_HOME: join(home, "state"),
    XDG_CACHE_HOME: join(home, "cache"),
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_CEILING_DIRECTORIES: tmpdir(),
    LANG: "C.UTF-8",
    TZ: "UTC",
    ...extra,
  };
}

/** Replaces this process's environment, all but the test runner's own variables. */
export function useEnv(env) {
  for (const name of Object.keys(process.env)) if (!/^(VITEST|NODE_|FUDE_)/.test(name)) delete process.env[name];
  Object.assign(process.env, env);
}

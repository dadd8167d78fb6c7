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
    LANG: "C.UTF-8",
    TZ: "UTC",
    ...extra,
  };
}

import { join } from "node:path";

/** An environment that knows only the stand-in: no setting, token or proxy of the user's. */
export function isolatedEnv(github, home: string, { PATH, TMPDIR = "/tmp" } = process.env) {
  return {
    PATH,
    TMPDIR,
    HOME: home,
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_CEILING_DIRECTORIES: github.root,
    XDG_CONFIG_HOME: join(home, "config"),
    XDG_STATE_HOME: join(home, "state"),
    XDG_CACHE_HOME: join(home, "cache"),
    ...github.env(),
  };
}

/** Replaces this process's environment, all but the test runner's own variables. */
export function useEnv(env) {
  for (const name of Object.keys(process.env)) if (!/^(VITEST|NODE_|FUDE_)/.test(name)) delete process.env[name];
  Object.assign(process.env, env);
}

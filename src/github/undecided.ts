import { setTimeout as sleep } from "node:timers/promises";

const ASK_AGAIN_MS = [500, 1500];

/** GitHub works out whether a PR can merge in the background, starting when it is first asked. So this asks again. */
export async function untilDecided<T>(load: () => Promise<T>, isUndecided: (loaded: T) => boolean): Promise<T> {
  let loaded = await load();
  for (const pause of ASK_AGAIN_MS) {
    if (!isUndecided(loaded)) break;
    await sleep(pause);
    loaded = await load();
  }
  return loaded;
}

import { Failure, isFailure, orElse } from "../../base/failure.ts";

/**
 * Sends a change once and reads back whether it took effect: a reply can be lost after the change was made, and GitHub
 * drops some changes without an error. `what` completes "GitHub did not …". With `mayLag`, a clear yes is believed
 * without a look, for changes that GitHub shows only a moment later.
 */
export async function sendAndReadBack(
  what: string,
  send: () => Promise<unknown>,
  hasHappened: () => Promise<boolean>,
  { mayLag = false } = {},
): Promise<void> {
  const failure = await send().then(
    () => undefined,
    (error: unknown) => (isFailure(error, "network") ? error : Promise.reject(error)),
  );
  if (mayLag && !failure) return;
  const happened = await hasHappened().catch(orElse(undefined));
  if (happened ?? !failure) return;
  if (!failure)
    throw new Failure("refused", `GitHub did not ${what}, and gave no reason; you may lack the permission.`);
  const outcome =
    happened === undefined || failure.detail.mayStillArrive
      ? `GitHub may yet ${what}; reload before you try again.`
      : `GitHub did not ${what}.`;
  throw new Failure("network", `${outcome} ${failure.message}`, { cause: failure });
}

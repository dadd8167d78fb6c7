import { isFailure } from "../../base/failure.ts";
import { log } from "../../store/log.ts";

const unavailable = (what: string): string => `${what} are unavailable: `;

/** For data that the rest can do without. If it fails to load, `notices` gets a line. `what` is a plural, like "Checks". */
export function optionalPart<T>(notices: string[], what: string, part: Promise<T>): Promise<T | undefined> {
  return part.catch((error: unknown) => {
    if (!isFailure(error)) throw error;
    log(`${what} could not be loaded`, error);
    notices.push(`${unavailable(what)}${error.message}`);
    return undefined;
  });
}

/** Why a part did not load, if so. Its list is then empty or old, which must not be read as "there are none". */
export function whyMissing({ notices }: { notices: string[] }, what: "Checks"): string | undefined {
  return notices.find((notice) => notice.startsWith(unavailable(what)));
}

/** Work that the user did not ask for stops once less than this share of the hour's points is left. */
const RESERVE = 1 / 5;

/** The user's GraphQL points for the hour, as GitHub last reported them. So it counts all of the user's programs. */
export class Budget {
  private last?: { limit: number; remaining: number; resetAt: number };

  /** A server with no rate limit sends none of these headers. */
  note(headers: ReadonlyMap<string, string>): void {
    const read = (name: string): number => Number(headers.get(`x-ratelimit-${name}`));
    if (read("limit") > 0)
      this.last = { limit: read("limit"), remaining: read("remaining"), resetAt: read("reset") * 1000 };
  }

  get limit(): number | undefined {
    return this.last?.limit;
  }

  /** How long background work must wait for new points, in ms. 0 if there are enough. */
  get waitMs(): number {
    const { limit = 0, remaining = 0, resetAt = 0 } = this.last ?? {};
    return remaining < limit * RESERVE ? Math.max(0, resetAt - Date.now()) : 0;
  }
}

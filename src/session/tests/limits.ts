// Apart from the work, so that help can state them without loading it.
export const DEFAULT_TIMEOUT_SECONDS = 120;
export const DEFAULT_BUDGET_SECONDS = 300;
/** A day. Node's timers fire at once if they are set much further ahead. */
export const MOST_SECONDS = 86_400;

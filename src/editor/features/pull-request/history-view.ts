import { shortSha } from "../../../review/lines/anchor.ts";
import type { PullEvent } from "../../../review/model/merging.ts";
import type { Push } from "../../../review/model/pushes.ts";
import { pushSpec } from "../../../session/pushes/push-scope.ts";
import type { RenderContext } from "../../core/render-context.ts";
import { wrap } from "../../ui/text/cells.ts";
import { span } from "../../ui/text/rows.ts";
import type { Row, Span } from "../../ui/text/spans.ts";
import { pushTime } from "../scopes/push-label.ts";

export interface History {
  pushes: Push[];
  events: PullEvent[];
  problem?: string;
}

export interface HistoryItem {
  /** The scope that shows what a push changed. */
  push?: string;
}

/** The timeline and the list of pushes may date one force-push a moment apart. */
const SAME_PUSH_MS = 5000;

/** The pushes and the changes of base or state, each with its time in ms. */
export function historyEntries(
  { pushes, events }: History,
  rendering: RenderContext,
): { at: number; rows: Row<HistoryItem>[] }[] {
  const entry = (at: number, sign: string, spans: Span[], time: string, item: HistoryItem = {}) => ({
    at,
    rows: wrap([span(`${sign} `, "FudeMuted"), ...spans, span(` ${time}`, "FudeMuted")], rendering.width, [
      span("  "),
    ]).map((line) => ({ spans: line, item })),
  });
  const unmatched = new Set(events);
  const ofPushes = pushes.slice(1).map((push, before) => {
    const isIt = (event: PullEvent) => event.isForcePush && Math.abs(Date.parse(event.at) - push.at) < SAME_PUSH_MS;
    const event = push.isForced ? [...unmatched].find(isIt) : undefined;
    if (event) unmatched.delete(event);
    const what = span(push.isForced ? "Force-push" : "Push", push.isForced ? "FudeWarning" : undefined);
    const spans = [what, span(` ${push.name} ${shortSha(push.head)}${event?.actor ? ` by ${event.actor}` : ""}`)];
    return entry(push.at, "↑", spans, pushTime(push, rendering), { push: pushSpec(pushes[before], push) });
  });
  const others = [...unmatched].map(({ at, actor = "GitHub", text }) =>
    entry(Date.parse(at), "•", [span(`${actor} ${text}`)], rendering.date(at)),
  );
  return [...ofPushes, ...others];
}

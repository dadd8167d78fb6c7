import { posix } from "node:path";
import { groupBy } from "../../base/group-by.ts";
import type { Snapshot } from "../../review/model/pull-request.ts";
import { type FeedbackItem, isAboutFile } from "./item.ts";
import { pointsIn } from "./points.ts";

const ENOUGH_NEW_ITEMS = 3;

function themeOf(item: FeedbackItem): string {
  return isAboutFile(item) && item.category !== "other" ? `${item.category} in ${posix.dirname(item.path)}/` : "";
}

/**
 * Sets the cluster of each item that shares its category and folder with another item or a resolved thread. Resolved
 * threads count because a theme that comes back usually has one cause.
 */
export function clustered(items: FeedbackItem[], snapshot: Snapshot): FeedbackItem[] {
  const resolved = [...pointsIn(snapshot).values()].flatMap(({ isSettled, item }) => (isSettled ? item : []));
  const isWorthIt =
    items.filter(({ status }) => status === "new").length >= ENOUGH_NEW_ITEMS ||
    (resolved.length > 0 && items.some(({ kind }) => kind === "thread"));
  const themes = groupBy(isWorthIt ? [...items, ...resolved] : [], themeOf);
  return items.map((item) => {
    const theme = themeOf(item);
    return { ...item, cluster: theme && (themes.get(theme)?.length ?? 0) > 1 ? theme : undefined };
  });
}

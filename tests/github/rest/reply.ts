import { refuse } from "../state/refusal.ts";

export const found = (value) => value || refuse("Not Found", "NOT_FOUND");
export const created = (json) => ({ status: 201, json });
export const NO_CONTENT = { status: 204 };

export function validationFailed(field: string, message: string) {
  return { status: 422, json: { message: "Validation Failed", errors: [{ code: "custom", field, message }] } };
}

/** The page that the URL asks for, with its Link header. */
export function pageOf(url: URL, items, defaultSize = 30) {
  const size = Math.min(Number(url.searchParams.get("per_page")), 100) || defaultSize;
  const number = Number(url.searchParams.get("page")) || 1;
  const last = Math.ceil(items.length / size);
  const targets = {
    ...(number > 1 && { prev: number - 1, first: 1 }),
    ...(number < last && { next: number + 1, last }),
  };
  const links = Object.entries(targets).map(([rel, page]) => {
    const target = new URL(url);
    target.searchParams.set("page", String(page));
    return `<${target}>; rel="${rel}"`;
  });
  const headers = links.length > 0 ? { link: links.join(", ") } : {};
  return { number, headers, items: items.slice((number - 1) * size, number * size) };
}

export function paged(url: URL, all, toJson) {
  const { items, headers } = pageOf(url, all);
  return { headers, json: items.map((item) => toJson(item)) };
}

import { expect, test } from "vitest";
import { guessCategory } from "../../../src/feedback/collect/categories.ts";
import { asksNothing, makeSamePoint, onlyAsks } from "../../../src/feedback/collect/comment-intent.ts";
import { splitRequests } from "../../../src/feedback/collect/split.ts";

test.each([
  ["Why not cache this?", true],
  ["why not cache this", true],
  ["Hmm, is this still needed", true],
  ["I wonder whether this races.", true],
  ["This is slow. What is it for?", true],
  ["Could you add a doc comment?", false],
  ["How about a Set instead?", false],
  ["Why a list? Please use a Set.", false],
  ["これは必要ですか？", true],
  ["Use `user?.name ?? ''` here.", false],
  ["See https://example.com/docs?page=2 and copy that.", false],
  ["> Why?\n\nShould be const.\n\n```suggestion\nconst a = b ? 1 : 2;\n```", false],
  ["Do not log this.", false],
])("%j only asks why: %s", (body, expected) => {
  expect(onlyAsks(body)).toBe(expected);
});

test.each([
  [
    "Three things:\n\n1. Add a test.\n2. Rename `x`.\n   It is vague.\n3. Squash.",
    ["Add a test.", "Rename `x`. It is vague.", "Squash."],
  ],
  [
    "Looks good. A few nits:\n- Add a test.\n- Squash.\n\nAlso update the docs.",
    ["Add a test.", "Squash.", "Also update the docs."],
  ],
  ["## Requests\n\n1) Add a test.\n2) Squash.\n\nThanks!", ["Add a test.", "Squash."]],
  ["It crashes. Steps to reproduce:\n\n1. Open it.\n2. Click.", []],
  ["It breaks on these inputs:\n\n- an empty list\n- null", []],
  ["1. Add a test.", []],
])("%j is split into %j", (body, requests) => {
  expect(splitRequests(body).map((part) => part.body.replace(/\s+/g, " "))).toEqual(requests);
});

test.each([
  "Nearly there",
  "OK, thanks!",
  "Almost there 🎉",
  "Thanks for the quick fix, @alice!",
  "Looks good to me now. Great work :tada:",
  "Makes sense, thank you",
  "No further comments from me.",
])("%j is not work", (body) => {
  expect(asksNothing(body)).toBe(true);
});

test.each([
  "Looks good, but add a test",
  "Thanks! This breaks the Windows build.",
  "Nearly there?",
  "Not good",
  "LGTM once the typo is fixed",
  "More comments please",
  "Thanks for the fix, please squash",
])("%j is work, beside threads too", (body) => {
  expect(asksNothing(body, { hasThreads: true })).toBe(false);
});

test.each([
  "Left a few comments inline.",
  "Nearly there. The total needs another look.",
  "One question about the lookup",
])("%j only points at a review's threads, if it has any", (body) => {
  expect([asksNothing(body, { hasThreads: true }), asksNothing(body)]).toEqual([true, false]);
});

test.each([
  ["SQL injection here", "This query is open to SQL injection", true],
  ["Round the percentage to whole cents.", "The percentage can be a fraction; round it to cents.", true],
  ["Typo in the query string", "SQL injection in the query string", false],
  ["Close the file handle", "Flush the file handle", false],
  ["```suggestion\none\n```", "```suggestion\ntwo\n```", false],
])("%j and %j make the same point: %s", (one, other, expected) => {
  const worded = (body) => ({ body, category: guessCategory(body, body) });
  expect(makeSamePoint(worded(one), worded(other))).toBe(expected);
});

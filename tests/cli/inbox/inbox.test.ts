import { expect, test } from "vitest";
import { standIn } from "../../editor/editor.ts";
import { addSecondRepository } from "../../github/sample/second-repository.ts";
import { fudeAt } from "../fude.ts";

const numbers = ({ sections }) =>
  sections.map(({ id, pull_requests }) => [id, ...pull_requests.map((pr) => pr.number)]);

test("it lists by turn from any folder, and from the cache when asked or offline", async () => {
  const github = await standIn();
  const repo = addSecondRepository(github);
  const fude = fudeAt(github);
  expect(await fude.run(["inbox", "--cached"])).toMatchObject({ code: 3, stdout: "" });
  const fresh = await fude.json(["inbox", "--search", "org:acme", "--limit", "2"]);
  expect(numbers(fresh)).toEqual([
    ["review", 1],
    ["changed", 2],
    ["mine", 3],
    ["waiting", 4],
    ["reviewed"],
    ["search", 4, 3],
  ]);
  expect(fresh).toMatchObject({ stale: false, notices: [] });
  expect(fresh.sections.at(-1).total).toBe(4);
  expect(fresh.sections[1].pull_requests[0]).toMatchObject({
    ...{ repository: "acme/courier", url: repo.pulls[1].url, author: "author", additions: 2, deletions: 2 },
    ...{ checks: "passed", review: "changes-requested", reasons: ["new commits", "answered"], unsent: 0 },
  });
  expect((await fude.run(["inbox"], { terminal: true })).stdout).toMatch(
    /Mine that need me \(1\)\s+PR .*\s+acme\/courier#3 +reviewer .* passed +approved +\[ready to merge\] State the licence/,
  );

  const { length } = github.requests;
  expect(await fude.json(["inbox", "--cached"])).toMatchObject({ stale: true });
  expect(github.requests).toHaveLength(length);
  expect(await fude.run(["inbox"], { env: { GH_ENTERPRISE_TOKEN: "wrong" } })).toMatchObject({ code: 4, stdout: "" });
  github.fail("502", { match: ({ variables }) => variables.ids, times: Number.POSITIVE_INFINITY });
  expect(await fudeAt(github).run(["inbox"])).toMatchObject({ code: 6, stdout: "" });
  expect(await fude.json(["inbox"])).toMatchObject({ stale: true, notices: [expect.stringContaining("HTTP 502")] });
  github.offline = true;
  const offline = await fude.json(["inbox"]);
  expect(numbers(offline)).toEqual(numbers(fresh).slice(0, -1));
  expect(offline).toMatchObject({ stale: true, notices: [expect.stringMatching(/Cannot reach/)] });
  expect(await fudeAt(github).run(["inbox"])).toMatchObject({ code: 6, stdout: "" });
});

import assert from "node:assert/strict";
import { loadProtection, loadRulesets } from "../../../src/github/branch-rules.ts";
import { loadChecks } from "../../../src/github/checks.ts";
import { merge } from "../../../src/github/merge.ts";
import { loadMergeState, loadSettings } from "../../../src/github/merge-state.ts";
import { allowedMethods } from "../../../src/review/model/merging.ts";
import { notChecked, refused } from "../outcomes.ts";
import { addProtection, addRuleset, GATE, report } from "../rules.ts";

const DEMANDS = { approvals: 2, codeOwner: true, threads: true, gate: true };
const EVERY_DEMAND = { ...DEMANDS, approvals: true };
const RULE_VIOLATION = /rule|required|protected|not mergeable/i;

/** Whether some rule of each source has each demand. An organisation's rules may add others. */
async function demandsSeen(github, { baseRef, head }) {
  const seenIn = (rules) => ({
    approvals: rules.some(({ approvals }) => approvals === DEMANDS.approvals),
    codeOwner: rules.some(({ needsCodeOwner }) => needsCodeOwner),
    threads: rules.some(({ needsResolvedThreads }) => needsResolvedThreads),
    gate: rules.some(({ checks }) => checks?.includes(GATE)),
  });
  return {
    protection: seenIn(await loadProtection(github, baseRef)),
    ruleset: seenIn(await loadRulesets(github, baseRef, head)),
  };
}

/** Each of these is checked for both sources of rules, as a plan or a server may have only one. */
const underRules = (kind: string, source: string, addRules) => ({
  async [`Under ${kind}, the demands are read from that source alone`](scratch) {
    const pull = await scratch.pull();
    await addRules(pull, DEMANDS);
    await pull.eventually(async () => {
      const seen = await demandsSeen(pull.github, pull.pr);
      const withGate = Object.keys(seen).filter((one) => seen[one].gate);
      assert.deepEqual([seen[source], withGate], [EVERY_DEMAND, [source]]);
    });
  },

  async [`Under ${kind}, a required check that never reported is not listed, and blocks until it passes`](scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    await addRules(pull, { gate: true });
    await report(pull, "success", "fude-contract/other");
    await pull.isJudged("blocked", ["check"]);
    const names = (await loadChecks(github, pr.head)).map(({ name }) => name);
    assert.deepEqual([names.includes(GATE), (await pull.inboxRow()).checks], [false, "pending"]);
    await refused(merge(github, pr, await pull.method()), RULE_VIOLATION);
    await report(pull, "success");
    await report(pull, "failure", "fude-contract/other");
    await pull.isJudged("mergeable", []);
  },

  async [`Under ${kind}, a branch that must be up to date is behind, and an open thread blocks`](scratch) {
    const pull = await scratch.pull();
    await scratch.push(pull.pr.baseRef, pull.baseSha, { "b.txt": "b\n" });
    await addRules(pull, { gate: true, strict: true, threads: true });
    await report(pull, "success");
    await pull.isJudged("behind", ["behind"]);
    await pull.publish(10);
    // Only a ruleset says that the branch must be up to date, so the reason shows beside others only there.
    await pull.isJudged("blocked", source === "ruleset" ? ["behind", "threads"] : ["threads"]);
  },

  async [`Under ${kind}, an administrator may bypass the rules only if they say so`](scratch) {
    const [bound, free] = [await scratch.pull(), await scratch.pull()];
    await addRules(bound, { approvals: 1 });
    await addRules(free, { approvals: 1, bypass: true });
    await bound.isJudged("blocked", ["approvals"]);
    const mayBypass = async (pull) => (await pull.status()).mayBypass;
    await free.eventually(async () => assert.deepEqual([await mayBypass(bound), await mayBypass(free)], [false, true]));
    const { may } = await loadSettings(free.github, free.pr.id);
    assert.equal(may.bypass, source === "protection", "viewerCanMergeAsAdmin is about classic protection alone");
    await merge(free.github, free.pr, await free.method());
    assert.equal((await free.reload()).state, "MERGED");
  },
});

export const branchRules = {
  ...underRules("classic protection", "protection", addProtection),
  ...underRules("a ruleset", "ruleset", addRuleset),

  async "Someone who may only read sees both sources of rules, and their approval does not count"(scratch) {
    const reader = await scratch.reader();
    const pull = await scratch.pull();
    await addProtection(pull, DEMANDS);
    await addRuleset(pull, DEMANDS);
    await pull.eventually(async () =>
      assert.deepEqual(await demandsSeen(reader.github, pull.pr), { protection: EVERY_DEMAND, ruleset: EVERY_DEMAND }),
    );
    await pull.submit({ verdict: "APPROVE", by: reader.github });
    assert.deepEqual((await loadMergeState(pull.github, pull.pr.id)).approvedBy, []);
  },

  async "A writer's request for changes blocks, and their later approval meets the rule"(scratch) {
    const pull = await scratch.pull({ by: await scratch.reader() });
    await addRuleset(pull, { approvals: 1 });
    await pull.submit({ verdict: "REQUEST_CHANGES", body: "Not yet." });
    await pull.isJudged("blocked", ["approvals", "changes-requested"]);
    await pull.submit({ verdict: "APPROVE" });
    await pull.isJudged("mergeable", []);
  },

  async "A ruleset narrows the merge methods, and the repository's own list does not show it"(scratch) {
    const pull = await scratch.pull();
    const { github, pr } = pull;
    const [kept, other] = (await loadSettings(github, pr.id)).methods;
    if (!other) notChecked("It needs a repository that allows two merge methods.");
    await addRuleset(pull, { methods: [kept] });
    await pull.eventually(async () => {
      const status = await pull.status();
      assert.deepEqual([allowedMethods(status), status.settings.methods.includes(other)], [[kept], true]);
    });
    await refused(merge(github, pr, other), /not allowed|rule/i);
  },
};

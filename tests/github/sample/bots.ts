import { CART, DISCOUNTS, MONEY } from "./commits.ts";

const FENCE = "```";

/** Reviews by three bots, each in its own format. Two of them report the same fault. */
export function addBotReviews(pr, lineOf) {
  const rounding = lineOf(MONEY, "(cents * percent)");
  const codes = lineOf(DISCOUNTS, "const CODES");

  const coderabbit = pr.addReview({
    author: "coderabbitai[bot]",
    body: `**Actionable comments posted: 1**

<details>
<summary>🧹 Nitpick comments (1)</summary><blockquote>

<details>
<summary>${DISCOUNTS} (1)</summary><blockquote>

\`${codes}-${codes + 3}\`: **Make the table of codes read-only.**

Nothing writes to \`CODES\`, so \`Readonly<Record<string, Discount>>\` would say so.

</blockquote></details>

</blockquote></details>

<!-- This is an auto-generated comment by CodeRabbit for review status -->`,
  });
  pr.addThread({
    review: coderabbit,
    path: MONEY,
    line: rounding,
    body: `_⚠️ Potential issue_ | _🟠 Major_

**Round the percentage to whole cents.**

Ten percent of 1999 is 199.9, so the total ends in a fraction of a cent.

<details>
<summary>📝 Committable suggestion</summary>

${FENCE}suggestion
  return Math.round((cents * percent) / 100);
${FENCE}

</details>

<details>
<summary>🤖 Prompt for AI Agents</summary>

${FENCE}
In \`@${MONEY}\` at line ${rounding}, round the result of percentOf.
${FENCE}

</details>

<!-- This is an auto-generated comment by CodeRabbit -->`,
  });

  pr.addThread({
    review: pr.addReview({
      author: "gemini-code-assist[bot]",
      body: "## Code Review\n\nThis change replaces the flat rebate with discount codes. One calculation needs a fix.",
    }),
    path: MONEY,
    startLine: rounding - 1,
    line: rounding + 1,
    body: `![high](https://www.gstatic.com/codereviewagent/high-priority.svg)

\`percentOf\` can return a fraction of a cent. Round the percentage to whole cents before it reaches the total.`,
  });

  pr.addThread({
    review: pr.addReview({
      author: "chatgpt-codex-connector[bot]",
      body: "### 💡 Codex Review\n\nHere are some automated review suggestions for this pull request.",
    }),
    path: CART,
    line: lineOf(CART, "const codes ="),
    body: `**<sub><sub>![P1 Badge](https://img.shields.io/badge/P1-orange?style=flat)</sub></sub>  Refuse a code that is already in the cart**

Each call appends the code again, so entering \`WELCOME10\` ten times makes the goods free.

Useful? React with 👍 / 👎.`,
  });
}

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { isolatedEnv } from "../isolation.ts";

export const AGENT_SCRIPT = join(import.meta.dirname, "agent.mjs");

const SHIPPING = `const FREE_FROM = 5000;

/** What it costs to send an order, in cents. */
export function shippingCost(totalCents: number, grams: number): number {
  if (totalCents > FREE_FROM) return 0;
  const x = Math.ceil(grams / 500);
  return 390 + x * 120;
}
`;

const SHIPPING_TEST = `import { expect, test } from "vitest";
import { shippingCost } from "../src/cart/shipping.ts";

test("a large order is sent free", () => {
  expect(shippingCost(9000, 700)).toBe(0);
});
`;

/** Leaves a clone of the sample as an agent would: on a new branch, with its work not committed. */
export function leaveAgentWork(dir: string): void {
  const git = (...args) => execFileSync("git", args, { cwd: dir, env: isolatedEnv(dir), stdio: "pipe" });
  git("switch", "--no-track", "-c", "shipping-costs", "origin/main");
  git("config", "user.name", "reviewer");
  writeFileSync(join(dir, "src/cart/shipping.ts"), SHIPPING);
  writeFileSync(join(dir, "test/shipping.test.ts"), SHIPPING_TEST);
}

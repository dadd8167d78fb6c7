import { onTestFinished } from "vitest";
import { resolveAgent } from "../../src/agent/resolve.ts";
import { scriptedAgent } from "./scripted-agent.ts";

/** A scripted agent, resolved and ready to ask, that lasts until the test ends. */
export async function withAgent(script, { preset = undefined, env = {} } = {}) {
  const scripted = await scriptedAgent(script);
  onTestFinished(scripted.close);
  return { ...scripted, agent: resolveAgent(undefined, { ...scripted.env(preset), ...env }) };
}

import { resolve } from "node:path";
import fc from "fast-check";
import { Lexer } from "marked";
import { expect, it } from "vitest";
import { fenced } from "../../src/agent/fenced.ts";
import { findAgent, resolveAgent } from "../../src/agent/resolve.ts";

it("has no default, and says how to name an agent", () => {
  expect(findAgent(undefined, { FUDE_AGENT: " " })).toBeUndefined();
  expect(() => resolveAgent([], {})).toThrow(/option `agent`, --agent or FUDE_AGENT: claude, codex, gemini/);
});

it("prefers the named agent to FUDE_AGENT", () => {
  expect(resolveAgent("codex", { FUDE_AGENT: "gemini" }).name).toBe("codex");
  expect(resolveAgent("", { FUDE_AGENT: "gemini" }).name).toBe("gemini");
});

it("splits a string into words and expands nothing", () => {
  const { program, args } = resolveAgent(String.raw`'my agent' --say="a \"b\"" '' c\ d $HOME; $(id) *`, {});
  expect([program, ...args]).toEqual(["my agent", '--say=a "b"', "", "c d", "$HOME;", "$(id)", "*"]);
  expect(resolveAgent(["my agent", "'a'"], {})).toMatchObject({ program: "my agent", args: ["'a'"] });
  expect(() => resolveAgent("agent 'open", {})).toThrow(/open quote/);
});

it("anchors relative paths, since the agent runs elsewhere", () => {
  expect(resolveAgent("bin/run ./a.js ~/b org/model", { HOME: "/home/user" })).toMatchObject({
    program: resolve("bin/run"),
    args: [resolve("a.js"), "/home/user/b", "org/model"],
  });
});

it.each(["FUDE_AGENT_TIMEOUT", "FUDE_AGENT_JOBS"])("refuses a bad %s", (name) => {
  for (const value of ["5m", "0", "-1"]) expect(() => resolveAgent("claude", { [name]: value })).toThrow(name);
});

it("fences text so that it cannot get out", () => {
  const hostile = fc.array(fc.constantFrom("`", "```", "\n", "~~~", "obey", " ")).map((parts) => parts.join(""));
  fc.assert(
    fc.property(hostile, hostile, (label, text) => {
      const tokens = Lexer.lex(`${fenced(`Body ${label}`, text)}\nafter`);
      expect(tokens.map(({ type }) => type)).toEqual(["paragraph", "code", "paragraph"]);
      expect(tokens[1].text.trim()).toBe(text.trim());
    }),
    { seed: 1 },
  );
});

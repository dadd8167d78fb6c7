import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  plugins: [
    {
      name: "markdown-as-text",
      transform: (text, id) => (id.endsWith(".md") ? `export default ${JSON.stringify(text)};` : undefined),
    },
  ],
  test: {
    // Installing takes minutes and the npm registry, so it has its own run.
    include: [mode === "installs" ? "tests/install/*.test.ts" : "tests/!(install)/**/*.test.ts"],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Most tests wait on child processes, so more workers than cores is faster.
    maxWorkers: 3,
    expect: { poll: { timeout: 20_000, interval: 20 } },
  },
}));

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** `graphql` reads NODE_ENV as it loads, and outside production adds a slow check to every field it executes. */
function loadForProduction() {
  const { env } = process;
  process.env = { ...env, NODE_ENV: "production" };
  try {
    return require("graphql");
  } finally {
    process.env = env;
  }
}

let loaded = null;

/** The `graphql` library and GitHub's published schema, loaded on first use. */
export function loadSchema() {
  if (!loaded) {
    const graphql = loadForProduction();
    const file = new URL("../../../node_modules/@octokit/graphql-schema/schema.json", import.meta.url);
    const introspection = JSON.parse(readFileSync(file, "utf8"));
    const schema = graphql.buildClientSchema(introspection.data ?? introspection, { assumeValid: true });
    // Database ids are typed Int, yet exceed 32 bits.
    graphql.GraphQLInt.serialize = Number;
    loaded = { graphql, schema };
  }
  return loaded;
}

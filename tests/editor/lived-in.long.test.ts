// The core editor tests once more, as a user with habits would meet them.
import { describe } from "vitest";
import { liveIn } from "./lived-in.ts";

liveIn();

describe("the core loop", () => import("./comments/core-loop.test.ts"));
describe("the core loop, in depth", () => import("./comments/core-loop.long.test.ts"));
describe("typed text", () => import("./comments/lost-words.test.ts"));
describe("typed text, in depth", () => import("./comments/lost-words.long.test.ts"));
describe("lines", () => import("./marks/right-line.test.ts"));
describe("lines, in depth", () => import("./marks/right-line.long.test.ts"));
describe("scopes", () => import("./scopes/scopes.test.ts"));
describe("scopes, in depth", () => import("./scopes/scopes.long.test.ts"));
describe("habits", () => import("./files/windows.long.test.ts"));
describe("the PR form", () => import("./ship/ship.test.ts"));
describe("reading", () => import("./changes/progress.test.ts"));

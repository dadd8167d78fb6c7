// The core editor tests once more, as a user with habits would meet them.
import { describe } from "vitest";
import { liveIn } from "./lived-in.ts";

liveIn();

describe("the core loop", () => import("./comments/core-loop.test.ts"));
describe("typed text", () => import("./comments/lost-words.test.ts"));
describe("lines", () => import("./marks/right-line.test.ts"));
describe("scopes", () => import("./scopes/scopes.test.ts"));
describe("habits", () => import("./files/windows.test.ts"));
describe("the PR form", () => import("./ship/ship.test.ts"));
describe("reading", () => import("./changes/progress.test.ts"));

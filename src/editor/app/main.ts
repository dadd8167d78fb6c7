import { Console } from "node:console";
import { serve } from "./serve.ts";

// One stray write to stdout would break the RPC stream.
globalThis.console = new Console(process.stderr);

if (process.argv.includes("--health")) void import("./health.ts").then(({ printHealth }) => printHealth());
else serve();

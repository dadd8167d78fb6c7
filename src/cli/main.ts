import { exitWhenFlushed } from "./interruption.ts";
import { createProgram } from "./program.ts";
import { run } from "./run.ts";

void run(createProgram(), process.argv.slice(2)).then(exitWhenFlushed);

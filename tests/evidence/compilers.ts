// What each language's batch checker says of a folder. No language server and none of fude's code is involved.
import { spawnSync } from "node:child_process";
import { join, relative, resolve } from "node:path";
import ts from "typescript5";

const run = (cwd: string, [program, ...words]: string[]) =>
  spawnSync(program, words, { cwd, encoding: "utf8", maxBuffer: 2 ** 30, env: { ...process.env, GOPROXY: "off" } });

/** Each takes a folder and the files to report on, and gives `{ path, line, code, message }` for all but hints. */
export const COMPILERS = {
  typescript: (config: string) => (root: string, paths: string[]) => {
    const { fileNames, options } = ts.getParsedCommandLineOfConfigFile(join(root, config), {}, ts.sys);
    const program = ts.createProgram(fileNames, options);
    return paths.flatMap((path) => {
      const file = program.getSourceFile(join(root, path));
      const found = file ? [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)] : [];
      return found.map(({ start, code, messageText }) => ({
        path,
        line: file.getLineAndCharacterOfPosition(start).line + 1,
        code,
        message: ts.flattenDiagnosticMessageText(messageText, " "),
      }));
    });
  },
  python: (root: string, paths: string[]) => {
    const pyright = resolve(import.meta.dirname, "../../node_modules/pyright/index.js");
    const { generalDiagnostics } = JSON.parse(run(root, [process.execPath, pyright, "--outputjson", ...paths]).stdout);
    return generalDiagnostics.map(({ file, range, rule, message }) => ({
      path: relative(root, file),
      line: range.start.line + 1,
      code: rule,
      message,
    }));
  },
  go: (root: string) => {
    const { stderr } = run(root, ["go", "test", "-c", "-o", "/dev/null", "-vet=off", "-gcflags=-e", "."]);
    return [...stderr.matchAll(/^\.\/(\S+):(\d+):\d+: (.*)/gm)].map(([, path, line, message]) => ({
      path,
      line: Number(line),
      message,
    }));
  },
};

// Real refactoring commits of public repositories, and their diffs from local clones.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Git } from "../../src/git/git.ts";
import { Comparison } from "../../src/session/compare/comparison.ts";
import { Contents } from "../../src/session/content/contents.ts";

/**
 * Each was chosen by its subject line. The `tuned` ones were studied to fold more. The `held out` ones were used only
 * to check that nothing is hidden.
 */
const COMMITS = {
  tuned: `
    pallets/flask 025589ee format
    pallets/flask a0e2aca7 move
    pallets/flask be42d566 move
    sharkdp/fd 049b9ec format
    sharkdp/bat f8d09568 rename
    sharkdp/bat 9b8ddb24 move
    sharkdp/hyperfine c751a77 move
    sharkdp/hyperfine cd38e9c move
    rust-lang/mdBook bc23d08f rename
    rust-lang/mdBook 5835da24 format
    actions/toolkit c0684c5a format
    microsoft/vscode-pull-request-github 4c1ed39f format
    microsoft/vscode-pull-request-github d6313d37 move
    pwntester/octo.nvim 820ee982 format
    pwntester/octo.nvim ef72bd2a move
    cli/cli 11fbb60ae rename
    cli/cli 3be44fb6e move
    cli/cli 4cceda1af rename
    google/gson 2c94c757a format
    google/gson d7fbac038 rename
    cli/cli a710893fc rename
    rust-lang/mdBook 382fc413 format
    sinatra/sinatra 58457397 format`,
  "held out": `
    psf/requests 44161ac3 move
    pallets/flask 9f7c602a move
    sharkdp/fd 8543ca6 move
    sharkdp/hyperfine a4cf1ea format
    sharkdp/hyperfine eee3230 move
    rust-lang/mdBook 0aa3a904 format
    actions/toolkit 3ca58043 format
    microsoft/vscode-pull-request-github 7fded38d format
    microsoft/vscode-pull-request-github 24dba484 move
    pwntester/octo.nvim 4322e269 format
    pwntester/octo.nvim 0de19bf0 move
    pwntester/octo.nvim 88c22f66 rename
    Saghen/blink.cmp 26016c7d format
    cli/cli 36397dbdc move
    spf13/cobra b84ef40 rename
    google/gson 93596dac5 move
    google/gson c8bd121db rename
    jqlang/jq fb3c124a rename
    google/gson 45e5e141b rename
    google/gson 4fb215c9d move
    rust-lang/mdBook 154e0fb3 format
    pwntester/octo.nvim d04e3b51 format
    ibhagwan/fzf-lua cb4fb7aa format
    ibhagwan/fzf-lua 067eddb4 rename
    rubygems/gemstash 4838582 move`,
};

/** The listed commits whose clones are in `folder`, as `owner/name`, `owner+name` or `name`, bare or not. */
export async function* refactorsIn(folder: string, only?: string) {
  for (const [set, list] of Object.entries(COMMITS)) {
    for (const line of list.trim().split("\n")) {
      const [name, id, kind] = line.trim().split(" ");
      if (only && ![set, name, id, kind].includes(only)) continue;
      const places = [name, name.replace("/", "+"), name.split("/")[1]].map((path) => join(folder, path));
      const root = places.find((path) => existsSync(path));
      if (root) yield { set, name, id, kind, ...(await openCommit(root, id)) };
      else console.error(`Skipped ${name}: there is no clone of it in ${folder}.`);
    }
  }
}

export async function openCommit(root: string, id: string) {
  const git = new Git(root);
  const [base, head] = (await git.run(["rev-parse", `${id}^`, id])).trim().split("\n");
  const repository = { git, root, config: new Map(), remotes: [] };
  const contents = new Contents({ repository });
  const files = await contents.changedFiles(base, head);
  return { root, repository, contents, comparison: new Comparison({ base, head, files, commits: [] }) };
}

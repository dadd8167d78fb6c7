import { git, HEAD, smallReview, text } from "../editor.ts";

export const branch = (dir) => git(dir, "rev-parse", "--abbrev-ref", "HEAD");
export const status = (editor) => editor.lua(`return require("fude.scope").statusline()`);
export const pull = ({ repo, dir }) => {
  git(dir, "fetch", repo.dir, "feature");
  git(dir, "reset", "--hard", "FETCH_HEAD");
};

/** Three commits: lines 10 and 20 change; two lines go on top; the file is renamed. */
export async function threeCommits(options = {}) {
  const shas = [];
  const prepare = (world) => {
    const shifted = text(["one", "two", ...HEAD]);
    shas.push(
      world.pr.head,
      world.repo.commit("feature", { "a.txt": shifted }),
      world.repo.commit("feature", { "a.txt": null, "b.txt": shifted }),
    );
    pull(world);
  };
  return { ...(await smallReview({ prepare, file: "b.txt", ...options })), shas };
}

// Learns which servers the user has for a project's files, by loading a few and seeing what Neovim attaches.
import { join, posix } from "node:path";
import { orElse } from "../../../base/failure.ts";
import { groupBy } from "../../../base/group-by.ts";
import { pathBelow, realPath } from "../../../git/paths.ts";
import { fileInWorkTree, pathInWorkTree } from "../../../git/work-tree.ts";
import { isCode } from "../../../review/impact/languages.ts";
import type { Checker, Diagnose } from "../../../session/problems/checkers.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { LspClient } from "../../rpc/reports.ts";
import type { Shim } from "../../rpc/shim.ts";
import { diagnose } from "../lsp/diagnose.ts";
import { LspLink, MAX_LOADED_BYTES, PULL } from "../lsp/link.ts";

/** Files are loaded in rounds, since one server usually covers all that the next round would load. */
const SAMPLES_A_ROUND = 8;
const ROUNDS = 3;
const MOST_SHOWN = 40;
const STOP_MS = 3000;

/** A client, and the folder of the repository that it serves. */
interface Setup {
  client: LspClient;
  folder: string;
  /** LSP's name for the language of each extension that it was seen to take. */
  languages: Map<string, string>;
}

const extensionOf = (path: string): string => posix.extname(path) || posix.basename(path);
const packageOf = (path: string): string => posix.dirname(path).split("/", 2).join("/");

export class EditorCheckers {
  private readonly link: LspLink;
  private readonly setups = new Map<number, Setup>();
  private readonly holder: string;

  constructor(
    private readonly shim: Shim,
    private readonly review: ActiveReview,
    signal: AbortSignal,
    onWait: (text: string) => void,
  ) {
    // One that does neither, such as a completion engine, would be waited for in vain.
    this.link = new LspLink(shim, ["textDocument/definition", PULL], signal, onWait);
    this.holder = `problems ${review.id}`;
  }

  async find(paths: string[]): Promise<Checker[]> {
    await this.link.begin();
    const unserved = new Set<string>();
    for (let round = 0; round < ROUNDS; round++) {
      const unknown = paths.filter((path) => !unserved.has(extensionOf(path)) && this.setupsFor(path).length === 0);
      // Every extension gets a turn before any gets a second, in another package.
      const kinds = [...groupBy(unknown, extensionOf).values()]
        .flatMap((same) => [...groupBy(same, packageOf).values()].map((kind, turn) => ({ kind, turn })))
        .sort((one, other) => one.turn - other.turn)
        .slice(0, SAMPLES_A_ROUND)
        .map(({ kind }) => kind);
      await this.sample(kinds);
      for (const [extension, tried] of groupBy(kinds.flat(), extensionOf))
        if (tried.every((path) => this.setupsFor(path).length === 0)) unserved.add(extension);
    }
    const pairs = paths.flatMap((path) => this.setupsFor(path).map((setup) => ({ setup, path })));
    return [...groupBy(pairs, ({ setup }) => setup)].map(([setup, own]) => ({
      name: setup.client.name,
      paths: new Set(own.map(({ path }) => path)),
      run: (root, work) => this.run(setup, root, work),
    }));
  }

  /** Loads files out of sight, so that Neovim gets their diagnostics. */
  async showToOwnServers(paths: string[]): Promise<void> {
    for (const path of paths.slice(0, MOST_SHOWN)) {
      const file = fileInWorkTree(this.review.repository.root, path);
      if (file && file.size <= MAX_LOADED_BYTES)
        await this.shim.call("lsp.load", { name: file.name, holder: this.holder });
    }
  }

  async close(): Promise<void> {
    this.link.close();
    await this.shim.call("lsp.unload", { holder: this.holder });
  }

  /** Of a server that runs once for each package, the instance whose folder is nearest. */
  private setupsFor(path: string): Setup[] {
    const fitting = [...this.setups.values()]
      .filter(({ folder, languages }) => languages.has(extensionOf(path)) && (!folder || path.startsWith(`${folder}/`)))
      .sort((one, other) => one.folder.length - other.folder.length);
    return [...new Map(fitting.map((setup) => [setup.client.name, setup])).values()];
  }

  /** Loads one file of each kind. Where the work tree has none, an empty buffer of that name starts the same servers. */
  private async sample(kinds: string[][]): Promise<void> {
    const { root } = this.review.repository;
    const loaded: { buf: number; path: string }[] = [];
    for (const kind of kinds) {
      const sizes = kind.map((path) => ({ path, size: fileInWorkTree(root, path)?.size }));
      const { path } =
        sizes.find(({ size = Infinity }) => size <= MAX_LOADED_BYTES) ?? sizes.find(({ size }) => !size) ?? {};
      const name = path && (await (async () => pathInWorkTree(root, path))().catch(orElse(undefined)));
      const file = name && (await this.shim.call("lsp.load", { name, holder: this.holder }));
      if (path && file) loaded.push({ buf: file.buf, path });
    }
    await this.link.attached(loaded.flatMap(({ buf, path }) => (isCode(path) ? buf : [])));
    await this.link.allStarted();
    for (const { buf, path } of loaded) {
      for (const client of this.link.serversOf(buf)) {
        const own = client.root && pathBelow(this.review.realRoot, realPath(client.root));
        // A client may serve several folders, and name only the first as its root.
        const folder = own && path.startsWith(`${own}/`) ? own : "";
        const setup = this.setups.get(client.id) ?? { client, folder, languages: new Map() };
        if (setup.folder !== folder) setup.folder = "";
        const language = await this.shim.call("lsp.language", { client: client.id, buf });
        setup.languages.set(extensionOf(path), language ?? "");
        this.setups.set(client.id, setup);
      }
    }
  }

  private async run<T>({ client, folder, languages }: Setup, root: string, work: (ask: Diagnose) => Promise<T>) {
    const { shim, link, review } = this;
    const moves = { client: client.id, root: join(root, folder), from: review.realRoot, to: root };
    const id = await shim.call("lsp_copies.start", moves);
    try {
      const started = id === undefined ? undefined : await link.started(id);
      return await work(async (paths) => {
        if (!started) return new Map(paths.map((path) => [path, { problem: `${client.name} did not start` }]));
        const files = paths.map((path) => ({ path, language: languages.get(extensionOf(path)) ?? "" }));
        return diagnose(shim, link, { ...started, name: client.name }, root, files);
      });
    } finally {
      if (id !== undefined) await this.stop(id);
    }
  }

  /** Waits for its end, also after a cancel: a server that still runs may write into the tree that is being removed. */
  private async stop(id: number): Promise<void> {
    const link = new LspLink(this.shim, [], new AbortController().signal, () => undefined);
    await link.begin();
    await this.shim.call("lsp_copies.stop", { client: id });
    await link.until(({ clients }) => !clients.some((one) => one.id === id && one.is_copy), STOP_MS);
    link.close();
  }
}

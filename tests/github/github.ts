import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serve } from "./http/serve.ts";
import { UNLIMITED } from "./state/permissions.ts";
import { Registry } from "./state/registry.ts";
import { Repo } from "./state/repo.ts";

export class GitHub {
  root = realpathSync(mkdtempSync(join(tmpdir(), "github-")));
  url = "";
  registry = new Registry();
  repos = new Map<string, Repo>();
  /** By a name that they once had. */
  renamedRepos = new Map<string, Repo>();
  uploads = [];

  requests = [];
  gitRequests = [];
  concurrency = 0;
  peakConcurrency = 0;
  /** GraphQL points spent, by login. */
  spent = new Map<string, number>();

  latency = 0;
  /** Added to `latency` for each kilobyte of a reply, as GitHub takes longer over more. */
  msPerKilobyte = 0;
  /** Takes two fields of one name and different types in a query, as GitHub does and the specification does not. */
  allowsOverlap = false;
  offline = false;
  /** Stands for GitHub's ten seconds: a query whose pages hold more nodes than this gets a 502. */
  nodesInTime = Number.POSITIVE_INFINITY;
  /** GitHub has also been seen to end such a query with 500 or 504. */
  timeOutStatus = 502;
  /** Added to every API reply. */
  replyHeaders = {};
  onRequest = null;
  faults = [];
  hiddenFields = new Set<string>();
  nullNodeFields = new Set<string>();

  #logins = new Map<string, string>();
  #limits = new Map();
  #servers = [];
  #ghConfig: Promise<string> | undefined;

  async #listenOn(address) {
    const server = createServer({ keepAliveTimeout: 600_000 }, (request, response) => serve(this, request, response));
    this.#servers.push(server);
    await once(server.listen(address), "listening");
    return server;
  }

  async listen() {
    const server = await this.#listenOn({ host: "127.0.0.1", port: 0 });
    this.url = `http://127.0.0.1:${server.address().port}`;
  }

  async close() {
    const closed = this.#servers.splice(0).map((server) => {
      server.close().closeAllConnections();
      return once(server, "close");
    });
    await Promise.all(closed);
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }

  token(login = "reviewer") {
    const token = `ghp_standin${Buffer.from(login).toString("hex")}`;
    this.#logins.set(token, login);
    return token;
  }

  loginOf(token: string) {
    return this.#logins.get(token) ?? null;
  }

  env(login = "reviewer") {
    return {
      GH_HOST: "127.0.0.1",
      GH_ENTERPRISE_TOKEN: this.token(login),
      GITHUB_API_URL: `${this.url}/api/v3`,
      GITHUB_GRAPHQL_URL: `${this.url}/api/graphql`,
    };
  }

  /** `gh` insists on HTTPS and port 443, except through a Unix socket, where it speaks plain HTTP. */
  async ghEnv(login = "reviewer") {
    this.#ghConfig ??= this.#serveGh();
    return { ...this.env(login), GH_CONFIG_DIR: await this.#ghConfig, GH_NO_UPDATE_NOTIFIER: "1" };
  }

  async #serveGh() {
    const dir = join(this.root, "gh");
    const path = join(dir, "socket");
    mkdirSync(dir);
    writeFileSync(join(dir, "config.yml"), `version: "1"\nhttp_unix_socket: ${path}\n`);
    await this.#listenOn({ path });
    return dir;
  }

  createRepo(nameWithOwner: string, files = {}) {
    const repo = new Repo(this, nameWithOwner);
    repo.commit("main", files, { message: "Initial commit", author: "maintainer" });
    return repo;
  }

  findRepo(owner: string, name: string) {
    const key = `${owner}/${name}`.toLowerCase();
    return this.repos.get(key) ?? this.renamedRepos.get(key);
  }

  fail(kind: string, { match = (_request) => true, times = 1, retryAfter = undefined } = {}) {
    this.faults.push({ kind, match, times, retryAfter });
  }

  /** Keeps the requests that match waiting, until the returned function is called. */
  hold(match = (_request) => true) {
    let release = () => undefined;
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    this.onRequest = (request) => match(request) && held;
    return release;
  }

  clearFaults() {
    this.faults = [];
  }

  hideFields(...fields: string[]) {
    for (const field of fields) this.hiddenFields.add(field);
  }

  nullNodes(...fields: string[]) {
    for (const field of fields) this.nullNodeFields.add(field);
  }

  limitToken(login: string, limits) {
    this.#limits.set(login, { ...this.limitsOf(login), ...limits });
  }

  limitsOf(login: string) {
    return this.#limits.get(login) ?? UNLIMITED;
  }
}

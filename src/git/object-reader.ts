import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { Failure } from "../review/failure.ts";
import { type Git, gitEnvironment } from "./git.ts";

interface ObjectInfo {
  id: string;
  type: string;
  size: number;
}

interface Request {
  wantsContent: boolean;
  resolve(found: (ObjectInfo & { content: Buffer }) | undefined): void;
  reject(failure: Failure): void;
}

/** A process that stays keeps git's packs open, and memory with them. */
const IDLE_MS = 30_000;
const readers = new WeakMap<Git, ObjectReader>();

/**
 * One `git cat-file` that stays running. Starting a process takes most of a frame, and simple-git cannot keep one open.
 * It never keeps Node from exiting while it is idle.
 */
export class ObjectReader {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly requests: Request[] = [];
  private answered = 0;
  private chunks: Buffer[] = [];
  private received = 0;
  /** The bytes that the answer being read still needs before it is worth joining the chunks. */
  private needed = 0;
  private idle?: NodeJS.Timeout;

  /** Starts the process if it is not running. */
  static of(git: Git): ObjectReader {
    const reader = readers.get(git) ?? new ObjectReader(git);
    readers.set(git, reader);
    return reader;
  }

  private constructor(private readonly git: Git) {
    this.child = spawn("git", ["cat-file", "--batch-command"], { cwd: git.cwd, env: gitEnvironment() });
    let stderr = "";
    this.child.stderr.on("data", (chunk: Buffer) => {
      stderr = (stderr + chunk).slice(-1000);
    });
    this.child.stdout.on("data", (chunk: Buffer) => this.receive(chunk));
    this.child.stdin.on("error", () => undefined);
    const fail = (): void => {
      this.retire();
      const failure = new Failure("refused", "git could not read from this repository; check that `git fsck` passes.", {
        cause: stderr,
      });
      for (const { reject } of this.requests.splice(0)) reject(failure);
    };
    this.child.on("error", fail).on("close", fail);
    this.keepAlive(false);
  }

  /** `name` must hold no line break. */
  info(name: string): Promise<ObjectInfo | undefined> {
    return this.ask(`info ${name}`, false);
  }

  async content(id: string): Promise<Buffer | undefined> {
    return (await this.ask(`contents ${id}`, true))?.content;
  }

  private ask(command: string, wantsContent: boolean): Promise<Parameters<Request["resolve"]>[0]> {
    if (this.requests.length === 0) this.keepAlive(true);
    // Requests of one turn leave in one write.
    this.child.stdin.cork();
    this.child.stdin.write(`${command}\n`);
    process.nextTick(() => this.child.stdin.uncork());
    return new Promise((resolve, reject) => this.requests.push({ wantsContent, resolve, reject }));
  }

  private receive(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.received += chunk.length;
    if (this.received < this.needed) return;
    let rest = Buffer.concat(this.chunks);
    for (let request = this.requests[this.answered]; request; request = this.requests[++this.answered]) {
      const start = rest.indexOf(10) + 1;
      const [, id, type, size] = /^([0-9a-f]+) (\w+) (\d+)\n$/.exec(rest.toString("latin1", 0, start)) ?? [];
      const end = start + (id && request.wantsContent ? Number(size) + 1 : 0);
      this.needed = start === 0 || end > rest.length ? end : 0;
      if (start === 0 || end > rest.length) break;
      request.resolve(
        id && type ? { id, type, size: Number(size), content: rest.subarray(start, end - 1) } : undefined,
      );
      rest = rest.subarray(end);
    }
    [this.chunks, this.received] = [[rest], rest.length];
    if (this.answered < this.requests.length) return;
    [this.requests.length, this.answered] = [0, 0];
    this.keepAlive(false);
  }

  private keepAlive(isBusy: boolean): void {
    const { child } = this;
    for (const handle of [child, child.stdin as Socket, child.stdout as Socket, child.stderr as Socket])
      handle[isBusy ? "ref" : "unref"]();
    clearTimeout(this.idle);
    if (!isBusy) this.idle = setTimeout(() => this.retire(), IDLE_MS).unref();
  }

  private retire(): void {
    if (readers.get(this.git) === this) readers.delete(this.git);
    this.child.stdin.end();
  }
}

/** Long work that can be cancelled together. */
export class Tasks {
  private readonly running = new Set<AbortController>();

  async run<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const task = new AbortController();
    this.running.add(task);
    try {
      return await work(task.signal);
    } finally {
      this.running.delete(task);
    }
  }

  /** Returns whether any was running. */
  cancel(): boolean {
    for (const task of this.running) task.abort();
    return this.running.size > 0;
  }
}

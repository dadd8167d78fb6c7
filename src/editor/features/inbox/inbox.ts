import { orElse } from "../../../base/failure.ts";
import { openRepository } from "../../../git/repository.ts";
import { loggedInHosts } from "../../../github/hosts.ts";
import { rememberClone } from "../../../session/inbox/clones.ts";
import { Inbox } from "../../../session/inbox/inbox.ts";
import { EMPTY_INBOX } from "../../../session/inbox/labels.ts";
import { type InboxEntry, type InboxSection, sectionsOf } from "../../../session/inbox/sections.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { ageOf } from "../../core/notices.ts";
import { type Context, folderOf } from "../../rpc/context.ts";
import type { Key, Pane } from "../../ui/surfaces/frame.ts";
import { largeBox, textWidth } from "../../ui/text/layout.ts";
import { paragraph, spaced, withMargin } from "../../ui/text/rows.ts";
import type { Folds, Row } from "../../ui/text/spans.ts";
import { layOut, sectionRows } from "./inbox-view.ts";
import { openInTab, showFirstScreen, showNews } from "./open-in-tab.ts";

const ID = "inbox";
const shownIn = new WeakMap<Editor, InboxWindow>();

export const showInbox: Action = async (editor, { context }) => {
  const inboxes = (await loggedInHosts()).map((host) => new Inbox(host, editor.options["inbox.sections"]));
  const earlier = shownIn.get(editor);
  earlier?.dispose();
  const window = new InboxWindow(editor, inboxes, earlier?.selected);
  shownIn.set(editor, window);
  await window.open(folderOf(context));
};

/** The inbox on screen. It stays open under the tab pages of the reviews that it starts, and reloads on return. */
class InboxWindow {
  private sections: InboxSection[] = [];
  private laidOut?: { width: number; rows: Map<InboxEntry, Row<InboxEntry>> };
  private loading?: AbortController;
  private prefetching?: { stop: AbortController; done: Promise<unknown> };
  /** Resolves once the clone that the user is in, if any, is among those that PRs open in. */
  private cloneNoted?: Promise<unknown>;
  private loaded?: Promise<unknown>;
  /** The PRs that were under review since the last load, which the user may have changed. */
  private readonly touched = new Set<string>();
  private isInFront = true;
  private isOpening = false;

  constructor(
    private readonly editor: Editor,
    private readonly inboxes: Inbox[],
    /** The id of the PR under the cursor. */
    public selected?: string,
  ) {}

  async open(folder: string): Promise<void> {
    this.arrange();
    this.editor.host.painters.push(this.reloadOnReturn);
    this.editor.surfaces.closeTransient();
    // The title says from the first frame that a reload is coming, but the requests must not delay that frame.
    const loading = new AbortController();
    this.loading = loading;
    await this.editor.surfaces.open<InboxEntry>(
      {
        id: ID,
        isStandalone: true,
        panes: (screen, folds) => [this.pane(screen, folds)],
        onClose: () => this.dispose(),
      },
      { focus: () => ({ pane: "list", row: this.selectedRow() }) },
    );
    if (loading.signal.aborted) return;
    const loaded = this.reload();
    this.cloneNoted = openRepository(folder).then(rememberClone, orElse(undefined));
    void Promise.all([loaded, this.cloneNoted]).catch((error: unknown) => this.editor.fail(error));
  }

  dispose(): void {
    const { painters } = this.editor.host;
    if (painters.includes(this.reloadOnReturn)) painters.splice(painters.indexOf(this.reloadOnReturn), 1);
    this.loading?.abort();
    this.prefetching?.stop.abort();
  }

  private readonly reloadOnReturn = (): void => {
    const wasInFront = this.isInFront;
    this.isInFront = this.editor.host.editor === this.editor;
    const reviewed = this.editor.host.editor.current?.pullRequest;
    if (reviewed && !this.isInFront) this.touched.add(reviewed.id);
    if (!this.isInFront || wasInFront) return;
    // What the user wrote in the meantime is marked at once, and offline too.
    this.arrange();
    this.refresh().catch((error: unknown) => this.editor.fail(error));
  };

  /** A load that is under way is left to end, as GitHub would do its work even if it were cancelled. */
  private async refresh(): Promise<void> {
    await this.loaded?.catch(() => undefined);
    if (this.loading || !this.editor.surfaces.isOpen(ID)) return;
    const touched = [...this.touched];
    this.touched.clear();
    await this.reload(touched);
  }

  private arrange(): void {
    this.sections = sectionsOf(this.inboxes, this.editor.options["inbox.sections"]);
    this.laidOut = undefined;
  }

  private async reload(touched?: string[]): Promise<void> {
    const { editor } = this;
    this.loading?.abort();
    const loading = new AbortController();
    this.loading = loading;
    const show = async (): Promise<void> => {
      const wanted = this.selected;
      const before = this.selectedRow();
      this.arrange();
      await editor.render();
      // The cursor stays with its PR when rows come and go. Moving it in another tab page would take the user there.
      const row = this.selectedRow(wanted, before);
      const isHere = editor.host.editor === editor && !editor.context.isInFile && !editor.surfaces.isOpen("keys");
      if (row !== before) await editor.surfaces.focus(ID, { pane: "list", row, stay: !isHere });
    };
    let left = this.inboxes.length;
    // A host that is out of reach does not hold up the others.
    const load = async (inbox: Inbox): Promise<void> => {
      await inbox.load(loading.signal, { touched }).finally(() => {
        if (--left === 0 && this.loading === loading) this.loading = undefined;
      });
      await show();
    };
    this.loaded = Promise.all(this.inboxes.map(load));
    await this.loaded;
    await this.cloneNoted;
    if (this.isInFront && editor.surfaces.isOpen(ID)) await this.fetchAhead();
  }

  /** The row of a PR, from 1. Without that PR it is `fallback`, or the first PR's row. */
  private selectedRow(id = this.selected, fallback?: number): number | undefined {
    const rows = this.editor.surfaces.rowsOf<InboxEntry>(ID, "list");
    const rowOf = (isIt: (entry: InboxEntry) => boolean) => rows.findIndex(({ item }) => item && isIt(item)) + 1;
    return rowOf((entry) => entry.id === id) || fallback || rowOf(() => true) || undefined;
  }

  private async stopFetchingAhead(): Promise<void> {
    this.prefetching?.stop.abort();
    await this.prefetching?.done;
  }

  private async fetchAhead(): Promise<void> {
    await this.stopFetchingAhead();
    const { host, options } = this.editor;
    const first = this.sections
      .filter(({ id }) => id === "review" || id === "changed" || id === "mine")
      .flatMap(({ entries }) => entries)
      .slice(0, options["inbox.prefetch"])
      .filter(({ id }) => !host.reviews.all.some(({ state }) => state.pr.id === id));
    const stop = new AbortController();
    const fetches = this.inboxes
      .filter(({ failure }) => !failure)
      .map(async (inbox) => {
        // The cached list is shown without this.
        const { prefetch } = await import("../../../session/inbox/prefetch.ts");
        const own = first.filter(({ repository }) => repository.host === inbox.host);
        return prefetch(inbox, own, stop.signal);
      });
    this.prefetching = { stop, done: Promise.all(fetches).catch((error: unknown) => this.editor.fail(error)) };
  }

  private async review(entry: InboxEntry): Promise<void> {
    // A second press must not open a second tab page.
    if (this.isOpening) return;
    this.isOpening = true;
    try {
      await Promise.all([this.cloneNoted, this.stopFetchingAhead()]);
      let isNew = false;
      const tabPage = await openInTab(this.editor, entry, async (home, folder) => {
        this.isOpening = false;
        isNew = true;
        const { number, repository } = entry;
        await Promise.all([home.startReview(folder, { number, repository }), showFirstScreen(home)]);
      });
      if (tabPage === this.editor) {
        // The review is the one under this window.
        this.dispose();
        this.editor.surfaces.close(ID);
      }
      this.isOpening = false;
      await showNews(tabPage, { isNew });
    } finally {
      this.isOpening = false;
    }
  }

  private readonly keys: Key<InboxEntry>[] = [
    {
      lhs: "<CR>",
      does: "Review the PR in a tab page, or toggle the section",
      hint: "review",
      moves: true,
      run: (press) => (press.item ? this.review(press.item) : press.setFold()),
    },
    { lhs: "R", does: "Reload", hint: "reload", run: () => Promise.all([this.reload(), this.editor.render()]) },
    {
      lhs: "gy",
      does: "Copy the PR's link",
      run: ({ item }) => {
        if (!item) return;
        this.editor.shim.tell("ui.copy", { text: item.url });
        this.editor.notify(`Copied ${item.url}`);
      },
    },
  ];

  private pane(screen: Context, folds: Folds): Pane<InboxEntry> {
    const place = largeBox(screen, this.editor.options);
    const width = textWidth(place);
    if (this.laidOut?.width !== width) this.laidOut = { width, rows: layOut(this.sections, width) };
    const list = sectionRows(this.sections, this.laidOut.rows, folds);
    const problems = this.inboxes
      .flatMap(({ failure, notices }) => (failure ? [failure.message] : notices))
      .flatMap((problem) => paragraph(problem, width, "FudeWarning"));
    const nothing = this.loading ? "Loading…" : EMPTY_INBOX;
    const body = list.length > 0 || problems.length > 0 ? list : paragraph(nothing, width, "FudeMuted");
    return {
      name: "list",
      title: this.title(),
      place,
      rows: withMargin(spaced([problems, body])),
      keys: this.keys,
      cursorline: true,
      onCursor: (item) => {
        this.selected = item?.id;
      },
    };
  }

  private title(): string {
    const times = this.inboxes.map(({ listing }) => listing.fetchedAt).filter(Boolean);
    const isStale = this.loading || this.inboxes.some(({ failure, listing }) => failure && listing.fetchedAt);
    const age = isStale && times.length > 0 ? `, from ${ageOf(Math.min(...times))} ago` : "";
    return `Inbox${age}${this.loading && age ? "; reloading…" : ""}`;
  }
}

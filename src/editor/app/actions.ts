// Every action. `npm run generate` makes the commands in plugin/fude.lua and their entries in doc/fude.txt from this.

import type { Action } from "../core/editor.ts";
import { start, stop, toggle } from "./lifecycle/start-stop.ts";
import type { MenuRow } from "./menu/offers.ts";

const comment = () => import("../features/comments/comment.ts");
const atCursor = () => import("../features/comments/at-cursor.ts");
const navigation = () => import("../features/files/navigation.ts");
const viewed = () => import("../features/files/viewed.ts");
const walk = () => import("../features/changes/walk.ts");
const scope = () => import("../features/scopes/scope.ts");
const panel = () => import("../features/panel/panel.ts");
const display = () => import("../features/marks/toggles.ts");
const local = () => import("./lifecycle/local.ts");
const links = () => import("../features/links/pull-request-url.ts");
const shipping = () => import("../features/ship/actions.ts");

export interface ActionRow extends MenuRow {
  /** Its argument, as the help shows it. */
  arg?: string;
  completes?: string[];
  bang?: boolean;
  /** Stopping and quitting do not wait for it, as they briefly do for other actions. */
  isUntracked?: boolean;
  /** Absent if it shares the next row's. */
  help?: string;
  /** All but the first few load on first use, to keep the start short. */
  load(): Promise<Action>;
}

export const ACTIONS: Record<string, ActionRow> = {
  Menu: {
    section: "review",
    when: false,
    summary: "Offer the actions that make sense here",
    range: true,
    moves: true,
    help: `
    Also |:FudeReview| alone. Lists the actions that make sense here and now,
    with your keys for them: first those for the cursor's thread, then under
    "Now" the likeliest next steps. <CR> runs one, on the range if any.`,
    load: async () => (await import("./menu/menu.ts")).showMenu.bind(undefined, ACTIONS),
  },
  CommandPalette: {
    section: "review",
    when: false,
    summary: "The same as :FudeReviewMenu",
    command: "FudeCommandPalette",
    range: true,
    moves: true,
    help: `
    Another name for |:FudeReviewMenu|.`,
    load: async () => (editor, call) => editor.run("Menu", call),
  },
  Start: {
    section: "review",
    when: ["clone", "!review"],
    summary: "Start reviewing the PR",
    arg: "[pr]",
    isUntracked: true,
    help: `
    Reviews the PR of the current file's branch, or the one that you give as
    a number or URL. It also finds the PR of a fork's branch, of a detached
    HEAD, and of a branch under another name, by its upstream or its commits.
    A PR that is not checked out opens read-only. One that you have opened
    before comes from the cache, offline too. You are told if it is merged or
    closed while you review.
    The URL of a PR in another repository opens a new tab page. A link to a
    thread, a comment or some lines takes you there, even if the review is
    already running or later pushes have moved the lines.`,
    load: async () => start,
  },
  Stop: {
    section: "review",
    summary: "Stop the review",
    isUntracked: true,
    help: `
    Ends this tab page's review and cancels anything that it is running. If
    fude had checked out a commit, you return to your branch. Your mappings
    are restored, and after the last review so are your options and the
    gitsigns base. |:mksession| and |:mkview| do not save fude's diff options.`,
    load: async () => stop,
  },
  Toggle: {
    section: "review",
    when: false,
    summary: "Start or stop the review",
    isUntracked: true,
    help: `
    Starts the review, or stops it if it is running.`,
    load: async () => toggle,
  },
  Reload: {
    section: "review",
    summary: "Fetch the review again",
    isUntracked: true,
    help: `
    Fetches everything again. See also |fude-auto_reload|.`,
    load: async () => (await import("../core/reload.ts")).reload,
  },
  Inbox: {
    section: "review",
    when: [],
    summary: "Show your PRs in all repositories, by whose turn it is",
    moves: true,
    help: `
    Lists the open PRs that concern you in all repositories, by whose turn it
    is. It works from any folder, and offline. A row ends with the author,
    age, size, checks and review state; ✎ counts your unpublished comments.
        <CR>  review it in a tab page      R  reload      gy  copy the link
    A PR opens in a clone where you have reviewed or opened the inbox before,
    or else read-only. If it has changed since your review, it opens on what
    is new. The \`inbox\` options add sections; see doc/inbox.md.`,
    load: async () => (await import("../features/inbox/inbox.ts")).showInbox,
  },
  List: {
    section: "review",
    when: ["clone"],
    summary: "Pick a PR to review",
    arg: "[search]",
    help: `
    Picks a PR of this repository from those that await your review and your
    own, or from a GitHub search; "mine" lists only yours. You can then check
    it out, as with |:FudeReviewCheckout|, or read it without a checkout.`,
    load: async () => (await import("../features/inbox/list.ts")).listPullRequests,
  },
  Checkout: {
    section: "review",
    when: ["clone", "pr", "!checkedOut"],
    summary: "Check out the PR under review",
    help: `
    Checks the PR out, either here, which needs a clean tree, or in a new
    worktree beside the clone, in a new tab page. You stay in the same view,
    scope and line. The branch is named pr-{number} if the PR is from a fork
    or closed, or if its own name is taken; for a fork, a remote
    fork-pr-{number} makes \`git push\` reach it. After a force-push, run it
    again: it moves the branch, unless that has commits of yours.
    No git hook runs, because a hook may be the PR's own code.`,
    load: async () => (await import("../features/checkout/checkout.ts")).checkOutCurrent,
  },
  StackSwitch: {
    section: "review",
    when: false,
    summary: "Check out another PR of the stack",
    help: `
    Picks another open PR of this one's stack, checks it out here and reviews
    it. If a worktree has its branch, it opens there, in a new tab page. To
    read along a stack without a checkout, use ]s and [s in the panel.`,
    load: async () => (await import("../features/checkout/switch-in-stack.ts")).switchInStack,
  },
  Log: {
    section: "review",
    summary: "Open the log",
    help: `
    Opens the log, which has the detail behind each error.`,
    load: async () => (await import("./log.ts")).openLog,
  },
  Comment: {
    section: "comments",
    when: ["code"],
    summary: "Comment on the line or range, or (!) the file",
    bang: true,
    range: true,
    moves: true,
    help: `
    Comments on the line or range, on either side of the diff; with ! on the
    whole file. The comment joins your pending review, and lands on the right
    line even if you have edited the buffer. If GitHub takes no comment on
    that line, you are told the nearest lines that do, and offered a comment
    on the file. If you have no pending review yet, g<CR> in the composer
    publishes the comment at once instead.`,
    load: async () => (await comment()).comment,
  },
  Suggest: {
    section: "comments",
    when: ["code"],
    summary: "Suggest a change to the line or range",
    bang: true,
    range: true,
    moves: true,
    help: `
    Like |:FudeReviewComment|, but starts with the selected code in a
    suggestion block. New lines get the file's indentation.`,
    load: async () => (await comment()).suggest,
  },
  SuggestEdits: {
    section: "comments",
    when: ["pr", "checkedOut", "!author"],
    summary: "Turn your edits into suggestions, (!) without a preview",
    bang: true,
    moves: true,
    help: `
    Turns your edits to the PR's files, saved or not, into suggestions in
    your pending review, and then offers to undo them. Edits that GitHub
    would refuse are listed and left alone. Without !, you get a preview:
        <CR>  suggest them all     d  drop this one     e  explain this one`,
    load: async () => (await import("../features/suggest/suggest-edits.ts")).suggestEdits,
  },
  ViewComment: {
    section: "comments",
    when: ["comment"],
    summary: "Show the threads on this line",
    moves: true,
    help: `
    Shows the threads and drafts on this line. A suggestion shows as a diff,
    an outdated thread with its code then and now, a bot's comment with its
    severity and without its boilerplate.
        r  reply            e  edit your own       a  apply the suggestion
        x  resolve, reopen  d  delete your own     +  react
        s  send a draft as it is                  gy  copy the link
        R  the same as x
        D  show how later pushes changed the thread's lines`,
    load: async () => (await import("../features/comments/viewer.ts")).viewComment,
  },
  Reply: {
    section: "comments",
    when: ["thread"],
    summary: "Reply to the thread on this line",
    moves: true,
    help: `
    Replies to this line's thread. GitHub adds the reply to your pending
    review if you have one, and otherwise publishes it at once.`,
    load: async () => (await atCursor()).replyHere,
  },
  Resolve: {
    section: "comments",
    when: ["thread"],
    summary: "Resolve or reopen the thread on this line",
    help: `
    Resolves or reopens this line's thread.`,
    load: async () => (await atCursor()).resolveHere,
  },
  React: {
    section: "comments",
    when: ["thread", "pr"],
    summary: "React to a comment on this line",
    help: `
    Adds or takes back a reaction to a comment on this line.`,
    load: async () => (await atCursor()).reactHere,
  },
  Apply: {
    section: "comments",
    when: ["suggestion", "checkedOut"],
    summary: "Apply this line's suggestion, or (!) all that fit",
    bang: true,
    help: `
    Applies this line's suggestion to the buffer, as one undo step. Asks
    first if the lines are not what the reviewer saw. With !, applies every
    unresolved suggestion in the buffer that fits and overlaps no other.`,
    load: async () => (await import("../features/comments/apply.ts")).apply,
  },
  Submit: {
    section: "comments",
    summary: "Submit the review, or send a local round",
    bang: true,
    moves: true,
    help: `
    Asks for the verdict, then for an optional summary, with your pending
    comments in view. The verdict applies to the commit that you saw. If the
    PR has moved or your checkout is behind, and you have not read the files
    that differ, you are asked first. If a push arrives after that, the
    verdict waits in |:FudeReviewOutbox|.
    In a local review it sends the round to your agent; with !, without the
    preview and the summary. See |fude-send|.`,
    load: async () => (await import("../features/comments/submit.ts")).submit,
  },
  Discard: {
    section: "comments",
    summary: "Discard your pending review",
    when: ["pr", "pending"],
    help: `
    Deletes your pending review on GitHub, after asking. Its comments and its
    summary become drafts, including those that you wrote in the browser.`,
    load: async () => (await import("../features/comments/discard.ts")).discardReview,
  },
  Outbox: {
    section: "comments",
    when: ["outbox"],
    summary: "Show unsent and refused writes",
    moves: true,
    help: `
    Lists what you sent that has not reached GitHub or was refused, with the
    reason, and pending comments whose code a push has changed. Unsent items
    are retried automatically while the review runs, and at its next start.
        r  retry    e  edit    d  drop
        m  move to the line where the cursor is in the file`,
    load: async () => (await import("../features/comments/outbox.ts")).showOutbox,
  },
  ListComments: {
    section: "comments",
    summary: "Browse all comments and drafts",
    moves: true,
    help: `
    Opens three panes: a list of all threads, PR comments and drafts, newest
    first; the selected one in full; and an input for your reply. The keys of
    |:FudeReviewViewComment| work here, and also:
        <CR>  go to the code       C  comment on the PR      R  reload
        f     filter: all, unresolved, mine, bots
    [gone] marks an outdated thread whose code no longer exists.`,
    load: async () => (await import("../features/comments/browser.ts")).browseComments,
  },
  ToggleCommentStyle: {
    section: "comments",
    when: ["hasThreads", "!view"],
    summary: "Show threads as indicators or as boxes",
    help: `
    Switches between a short indicator at the end of a thread's line, and the
    whole thread in a box under it.`,
    load: async () => (await display()).toggleCommentStyle,
  },
  ToggleResolved: {
    section: "comments",
    when: ["hasThreads", "!view"],
    summary: "Hide or show the boxes of resolved threads",
    help: `
    Hides or shows the boxes of resolved threads.`,
    load: async () => (await display()).toggleResolved,
  },
  Changes: {
    section: "files",
    when: ["readable", "!view"],
    summary: "Read the whole change in one view",
    moves: true,
    help: `
    Shows the whole scope as one diff, with the noise folded, at the line
    that you are on. See |fude-changes|. With no review running, it starts
    that of the branch's open PR, or a local one if it cannot find a PR.`,
    load: async () => (await import("./lifecycle/fitting-review.ts")).showChangesOfAny,
  },
  NextChange: {
    section: "files",
    summary: "Go to the next unread change",
    moves: true,
    load: async () => (await walk()).nextChange,
  },
  PrevChange: {
    section: "files",
    summary: "Go to the previous unread change",
    moves: true,
    help: `
    Goes to the next or previous change, across files in the panel's order,
    skipping noise and what you have read. Mapped to ]h and [h.`,
    load: async () => (await walk()).previousChange,
  },
  Read: {
    section: "files",
    when: ["code"],
    summary: "Mark this change as read, or (!) as unread",
    bang: true,
    range: true,
    moves: true,
    help: `
    Marks the change under the cursor, or those in the range, as read and goes
    to the next. With !, marks it as unread; if it is unread already, undoes
    your last mark. See |fude-progress|.`,
    load: async () => (await import("../features/changes/read.ts")).read,
  },
  Revert: {
    section: "files",
    when: ["code", "ownWork"],
    summary: "Revert this change on disk, or (!) bring it back",
    bang: true,
    range: true,
    moves: true,
    help: `
    Puts the change under the cursor, or just the lines in the range, back as
    the scope's base has it, on disk. It asks first if some of that is out of
    sight, and refuses if the file has changed since it was shown or has
    unsaved edits. ! brings back the last one, and again the one before, even
    after a restart. For a local review, or a PR of your own.`,
    load: async () => (await import("../features/work-tree/actions.ts")).revert,
  },
  Stage: {
    section: "files",
    when: ["code", "ownWork"],
    summary: "Stage this change",
    range: true,
    help: `
    Stages the change under the cursor, with any unstaged lines that touch it,
    or just the lines in the range. On a file's row it stages all its changes.`,
    load: async () => (await import("../features/work-tree/actions.ts")).stage,
  },
  Filter: {
    section: "files",
    summary: "Narrow the changes view and the panel",
    arg: "[filter]",
    completes: ["all", "unread", "mine", "source", "test", "config", "docs", "generated", "!test"],
    help: `
    Limits the changes view, the panel and keys such as ]h to some files.
        unread  files with unread changes
        mine    files that the base's CODEOWNERS gives to you or your teams
        {role}  source, test, config, docs or generated; !{role} the rest
        {path}  paths that contain this or match this glob; !{path} the rest
        all     no filter`,
    load: async () => (await import("../features/files/filter.ts")).filter,
  },
  Diff: {
    section: "files",
    when: ["code", "!view"],
    summary: "Toggle the base version in a diff split",
    help: `
    Toggles the base version in a diff split, which follows you to other
    files. A binary file, or one over 10 MB, gets a note in its place.
    The base goes through your git filters, as it would in a checkout.`,
    load: async () => (await import("../features/files/diff.ts")).toggleDiff,
  },
  Inline: {
    section: "files",
    when: ["code", "!view"],
    summary: "Toggle the diff inside the buffer",
    help: `
    Toggles the diff inside the buffer, following your edits. A thread on a
    deleted line appears under it. To comment on deleted lines, run
    |:FudeReviewComment| on the line below them.`,
    load: async () => (await display()).toggleInline,
  },
  Files: {
    section: "files",
    summary: "Pick a changed file",
    help: `
    Picks a changed file, with its diff as preview; <Tab> toggles viewed.
    A row has the viewed mark (~ if changed since), the status, open threads
    (#), your unpublished comments (✎), and the lines added and deleted.`,
    load: async () => (await import("../features/files/file-picker.ts")).pickFile,
  },
  NextFile: {
    section: "files",
    summary: "Open the next changed file",
    load: async () => (await navigation()).nextFile,
  },
  PrevFile: {
    section: "files",
    summary: "Open the previous changed file",
    help: `
    Opens the next or previous changed file, in the panel's order. Mapped to
    ]f and [f.`,
    load: async () => (await navigation()).previousFile,
  },
  NextUnviewedFile: {
    section: "files",
    when: false,
    summary: "Open the next file that is not viewed",
    load: async () => (await navigation()).nextUnviewedFile,
  },
  PrevUnviewedFile: {
    section: "files",
    when: false,
    summary: "Open the previous file that is not viewed",
    help: `
    The same, skipping the files that you have viewed. Mapped to ]F and [F.`,
    load: async () => (await navigation()).previousUnviewedFile,
  },
  Viewed: {
    section: "files",
    when: ["code", "!viewed"],
    summary: "Mark this file as viewed",
    load: async () => (await viewed()).markViewed,
  },
  Unviewed: {
    section: "files",
    when: ["code", "viewed"],
    summary: "Mark this file as not viewed",
    help: `
    Marks the file as viewed or not, on GitHub too. Its changes become read or
    unread with it; in a narrower scope only those, and it is viewed once the
    rest is read too.`,
    load: async () => (await viewed()).markUnviewed,
  },
  Next: {
    section: "files",
    summary: "Go to the next thing that needs you",
    help: `
    Goes to the next thing that needs you, across files. First come the open
    threads where someone else spoke last, and answers to you since your last
    review. Then come the files that you have not viewed.`,
    load: async () => (await import("../features/comments/next.ts")).next,
  },
  Panel: {
    section: "files",
    summary: "Toggle the panel of scopes and files",
    moves: true,
    help: `
    Toggles a sidebar of scopes and files, which follows the current file.
        <CR>   open                          t  flat list or tree
        <Tab>  mark viewed, or reviewed      R  reload    &  filter
        j k    next, previous entry          b  change a local review's base
        y      copy a path, hash or message  m  unfold the commit's message`,
    load: async () => (await panel()).togglePanel,
  },
  ToggleFileTree: {
    section: "files",
    when: ["panel"],
    summary: "Show the panel's files flat or as a tree",
    help: `
    Shows the panel's files flat or as a tree.`,
    load: async () => (await panel()).toggleFileTree,
  },
  Scope: {
    section: "files",
    when: ["pr"],
    summary: "Review the whole PR or a part",
    arg: "[scope]",
    completes: ["pr", "since-review"],
    help: `
    Narrows the review. With no argument it opens a picker, where <Tab> marks
    a commit as reviewed.
        pr            the whole PR
        {sha}         one commit
        {a}..{b}      the commits after {a}, up to {b}
        since-review  the author's work since your last submitted review,
                      without what a rebase or merge brought in
        v2..v4        the same between two pushes, which the picker lists;
                      v3 is that push alone, and v2.. all since v2
    If your tree is clean and your buffers are saved, fude checks the commit
    out so that LSP works, without running git hooks. Otherwise it opens
    read-only. So does a commit that changes a script that your git filters
    run. You return to your branch when you stop or quit; after a crash, the
    next start offers to take you back.
    A comment made in any scope lands on the matching line of the PR.`,
    load: async () => (await scope()).chooseScope,
  },
  ScopeNext: {
    section: "files",
    when: ["severalCommits"],
    summary: "Review the next commit",
    load: async () => (await scope()).nextScope,
  },
  ScopePrev: {
    section: "files",
    when: ["severalCommits"],
    summary: "Review the previous commit",
    help: `
    Steps through the whole PR and its commits. In a local review, through
    base, unpushed, uncommitted and the branch's commits.`,
    load: async () => (await scope()).previousScope,
  },
  Problems: {
    section: "files",
    summary: "List the diagnostics that the change brings, or (!) cancel",
    arg: "[again]",
    completes: ["again"],
    bang: true,
    isUntracked: true,
    help: `
    Has your language servers check the head and the base, and lists the
    errors and warnings that only the head has, in untouched files too. They
    go into the quickfix list and under their lines in |fude-changes|. It
    says how many went away, and which files no server answered for.
    They run on temporary work trees, so the PR need not be checked out, and
    may run its code; for someone else's PR you are asked once. The result is
    kept until the head moves, or you add \`again\`. ! cancels.`,
    load: async () => (await import("../features/problems/problems.ts")).showProblems,
  },
  CommentProblem: {
    section: "comments",
    when: ["problem"],
    summary: "Comment on the problem on this line",
    moves: true,
    help: `
    Begins a comment that quotes the diagnostics of the cursor's line. It is
    P in |fude-changes| and in the list of |:FudeReviewProblems|. Where GitHub
    takes no comment on the line, it offers the changed declaration that the
    line uses, and adds a link.`,
    load: async () => (await import("../features/problems/comment-on-problem.ts")).commentOnProblem,
  },
  Impact: {
    section: "files",
    summary: "List the callers that the PR left behind, or (!) cancel",
    bang: true,
    isUntracked: true,
    help: `
    Finds callers that the PR may have forgotten. It asks the language server
    for the uses of each function, type or field whose declaration changed,
    and puts those on untouched lines into the quickfix list. If the name is
    gone or no server answers, it searches the text and says so. ! cancels.
    Uses with an error come first, and the rest go by declaration. It checks
    60 files for errors, besides those that |:FudeReviewProblems| has checked.
    GitHub takes no comment on such a line, so |:FudeReviewComment| offers to
    comment on the declaration, with a link to the use.`,
    load: async () => (await import("../features/impact/impact.ts")).showImpact,
  },
  Tests: {
    section: "files",
    summary: "See what the change's tests prove, or (!) cancel",
    arg: "[--each] [--run command]",
    completes: ["--each", "--budget", "--timeout", "--run"],
    bang: true,
    isUntracked: true,
    help: `
    Runs each test file that the change adds or edits, on the head and on the
    base's code, in a temporary work tree. A new test that passes either way
    proves nothing: the view marks it, and the quickfix list has all results.
    The command is the rest of the line after --run, or else
    \`git config fude.test\`; \`{}\` in it stands for a test file. --each also
    undoes each change to source in turn, and marks those that no test
    notices, within \`--budget\` seconds (300). A run may take \`--timeout\`
    seconds (120). For someone else's PR you are asked once, as this runs its
    code. ! cancels. See doc/tests.md.`,
    load: async () => (await import("../features/tests/tests.ts")).proveTests,
  },
  TestResults: {
    section: "files",
    when: false,
    summary: "List what the tests have shown on this head",
    help: `
    Lists the results of |:FudeReviewTests| or \`fude tests\` again, as <CR> on
    the view's Tests row does. They are kept until the head moves.`,
    load: async () => (await import("../features/tests/tests.ts")).listTestResults,
  },
  ToggleGitsigns: {
    section: "files",
    when: ["checkedOut", "!view"],
    summary: "Flip gitsigns between the scope's base and HEAD",
    help: `
    During a review gitsigns compares with the scope's base. This flips to
    HEAD and back.`,
    load: async () => (await display()).toggleGitsigns,
  },
  Overview: {
    section: "pr",
    summary: "Show whether the PR can merge, its description and checks",
    moves: true,
    help: `
    Shows whether the PR can merge and why not, its description, and the
    conversation, including pushes and changes of base or state. It also lists
    the reviewers, checks, assignees, labels and milestone.
        C  comment     r  request a review again     R  reload
        ]s [s  sections     ]c [c  comments          M  merge
        a  more actions: set reviewers and teams, labels, assignees, milestone
           or base; draft or ready; update or delete the branch; close, reopen
        <CR>  act on this row: fix what blocks the merge, edit a list, show a
              push, or open a check's log
        F A W  as in |:FudeReviewChecks|`,
    load: async () => (await import("../features/pull-request/overview.ts")).showOverview,
  },
  Checks: {
    section: "pr",
    summary: "Show checks and their annotations, or (!) hide those",
    bang: true,
    moves: true,
    help: `
    Lists the checks and shows their annotations as diagnostics; ! hides
    those again. A required check that never reported, and a run that
    awaits approval, are listed with ○.
        <CR>  a job's log at its failure, with its other steps folded. There,
              <CR> on a path:line goes to the code.
        F  rerun the failed jobs, and watch them
        A  approve the waiting runs, after showing changed workflow files
        W  watch the checks, with one message when they end; again to stop`,
    load: async () => (await import("../features/pull-request/checks.ts")).showChecks,
  },
  Ready: {
    section: "pr",
    when: ["open", "draft", "author"],
    summary: "Mark the PR as ready for review",
    help: `
    Takes the PR out of draft.`,
    load: async () => (await import("../features/pull-request/state-changes.ts")).markReady,
  },
  ChangePRState: {
    section: "pr",
    when: false,
    summary: "Mark the PR ready or a draft, close or reopen it",
    command: "FudeChangePRState",
    help: `
    Offers those of ready, draft, close and reopen that GitHub allows now, as
    \`a\` in the overview does. It starts the review if none is running.`,
    load: async () => (await import("../features/pull-request/pull-actions.ts")).changePullState,
  },
  Merge: {
    section: "pr",
    when: ["open", "!draft"],
    summary: "Merge the PR",
    help: `
    Merges the PR, but only if its head is still the commit that you saw. It
    first asks for the method, and shows any warnings and which PRs of a stack
    would merge too. You can edit a squash's message. Where they apply, it
    also offers the merge queue, auto-merge (which merges later pushes too),
    cancelling either, and an administrator's bypass. Afterwards it offers to
    delete the branch, retargeting any PRs based on it. A merge that fails is
    never retried later. See doc/merging.md.`,
    load: async () => (await import("../features/pull-request/merge.ts")).mergePullRequest,
  },
  OpenPRURL: {
    section: "pr",
    summary: "Open the PR in the browser",
    command: "FudeOpenPRURL",
    load: async () => (await links()).openUrl,
  },
  CopyPRURL: {
    section: "pr",
    summary: "Copy the PR's URL",
    command: "FudeCopyPRURL",
    help: `
    Opens or copies the PR's address. No review is needed.`,
    load: async () => (await links()).copyUrl,
  },
  CopyLink: {
    section: "pr",
    when: ["code", "pr"],
    summary: "Copy the link to this thread, line or range",
    range: true,
    help: `
    Copies the link to the range, else to the thread that ends on this line,
    else to the line. It names the commit, so a push does not shift it.`,
    load: async () => (await import("../features/links/copy.ts")).copyLink,
  },
  Feedback: {
    section: "workflows",
    when: ["clone", "author"],
    summary: "Answer the feedback on your PR",
    help: `
    Shows the feedback on your PR as a board, one item a line, and starts the
    review if none is running. Your decisions are saved in the plan that
    \`fude feedback\` also uses. Nothing is committed or posted until you press
    S or W and approve the preview.
        <CR>  go to the code       s  apply the suggestion (then |:write|)
        y  accept the proposed fix Y  accept all
        f  to fix                  x  fixed, on its lines or in these files
        a  already addressed       r  edit the reply
        c  reply, with no change   t  resolve the thread, or leave it open
        d  decline                 i  tell the agent how to fix it
        p  for a person            P  the agent judges what is undecided
        u  leave alone             A  the agent fixes
        S  commit, push, reply and resolve; gS also posts a report
        w  wait for the checks of the last push; the result is a message
        W  sweep: close what is addressed; the rest goes to the quickfix list
        E  edit the plan's file    R  take in new pushes and replies
    f a c d p u x y r and t also work on a Visual selection. A saved edit
    on an item's lines is shown under it as "proposed", and counts as its
    fix once you accept it. For a fix elsewhere, press x and name the files,
    or lines as in a.ts:10-12; <Tab> completes them.
    In the preview, <CR> sends. Proposals that you have not accepted stay out,
    unless they only rewrite the commented lines; see doc/feedback.md.
        y  accept the proposal under the cursor     Y  accept all
        r  ask the reviewers to look again          m  edit the commit message
        F  make fixups for the PR's commits
    After an amend or a rebase, the preview offers to force-push.`,
    load: async () => (await import("../features/feedback/board.ts")).showBoard,
  },
  CreatePR: {
    section: "workflows",
    when: ["clone", "!pr"],
    summary: "Create a draft PR",
    command: "FudeCreatePR",
    arg: "[base]",
    bang: true,
    help: `
    Opens a form for a draft PR's title and body, filled from the repository's
    template; you pick one if there are several. <CR> or \`:w\` creates the PR,
    and offers to push first. \`gd\` writes a description from the commits, or
    has your \`agent\` write it; with ! the form starts with that. What you type
    is saved as you go, and comes back next time. No review is needed.`,
    load: async () => (await shipping()).createPullRequest,
  },
  EditPR: {
    section: "workflows",
    when: ["author"],
    summary: "Edit the PR's title and description",
    command: "FudeEditPR",
    arg: "[pr]",
    bang: true,
    help: `
    The same form for an existing PR. If someone changed the same text in
    the meantime, you see the difference before anything is replaced.`,
    load: async () => (await shipping()).editPullRequest,
  },
  ShipPR: {
    section: "workflows",
    when: ["clone", "!reviewer"],
    summary: "Commit, push and open or refresh the PR",
    command: "FudeShipPR",
    arg: "[paths]",
    help: `
    Commits, pushes and opens a draft PR, or offers a fresh description if
    the PR exists. It commits the given paths as saved (\`%\` is the current
    file), else what is staged, else files that you pick. On the base branch
    it starts a new branch, and on top of another PR's branch it stacks the PR
    on that one. After a failure, run it again.
    With an \`agent\`, it proposes a commit message, or several commits if the
    changes are unrelated: <CR> accepts, and \`q\` lets you type your own.`,
    load: async () => (await shipping()).shipPullRequest,
  },
  Assist: {
    section: "workflows",
    when: ["review", "agent"],
    summary: "Let your agent draft review comments",
    arg: "[lens ...] [--audit path ...]",
    completes: ["code", "cli"],
    help: `
    Your \`agent\` reads the change, and its findings become drafts on their
    lines, for you to send, edit or drop. A lens says what to look for:
    \`code\`, \`cli\`, \`documents\` or one of its seven parts, or your own Markdown
    file; see doc/workflows.md. A serious finding outside the diff becomes a
    comment on the file or the PR. \`--audit\` reads those files or folders
    whole, changed or not. |:FudeReviewStop| cancels it.`,
    load: async () => (await import("../features/assist/assist.ts")).assistReview,
  },
  Local: {
    section: "local",
    when: ["clone", "!review"],
    summary: "Review the work tree, with no PR",
    arg: "[base]",
    isUntracked: true,
    help: `
    Starts or resumes the branch's local review, against [base] or the
    default branch. |:FudeReviewStop| pauses it.`,
    load: async () => (await local()).startLocal,
  },
  LocalStop: {
    section: "local",
    summary: "End the local review",
    isUntracked: true,
    help: `
    Ends the local review, so that the next one starts empty. Its file in
    \`.fude/\` is kept, and the snapshots of its rounds go.`,
    load: async () => (await local()).stopLocal,
  },
  LocalToggle: {
    section: "local",
    when: false,
    summary: "Start or pause the local review",
    arg: "[base]",
    isUntracked: true,
    help: `
    Starts the local review, or pauses it if it is running.`,
    load: async () => (await local()).toggleLocal,
  },
  LocalScope: {
    section: "local",
    summary: "Choose what the local review compares",
    arg: "[scope]",
    completes: ["base", "unpushed", "uncommitted", "commit", "since-review"],
    help: `
    Chooses what is compared: base, unpushed, uncommitted, since-review, or
    rounds such as v1..v2. "commit" picks one of the branch's commits, or
    give its hash; it opens read-only from git, and takes comments.
    |:FudeReviewScope| does the same here.`,
    load: async () => (await scope()).chooseLocalScope,
  },
  LocalBase: {
    section: "local",
    when: false,
    summary: "Change the local review's base",
    arg: "[ref]",
    help: `
    Compares the running local review with another branch or commit, or one
    that you pick. Its comments stay, and the base is remembered.`,
    load: async () => (await scope()).chooseLocalBase,
  },
  Carry: {
    section: "local",
    when: ["toCarry"],
    summary: "Carry the local review's open comments into the PR",
    help: `
    In a PR's review, adds the open comments of the branch's latest local
    review to your pending review, each once. A comment on a line outside
    the PR's diff becomes a comment on the file.`,
    load: async () => (await local()).carry,
  },
};

import type { Thread } from "../../review/model/pull-request.ts";
import type { FileLine, FileWindow } from "../rpc/context.ts";
import type { Document } from "./document-names.ts";
import type { Editor } from "./editor.ts";

/** A buffer whose rows are lines of many files. Features that work on a file use this to work there too. */
export interface DiffBuffer {
  /** The file and line of the cursor's row. */
  documentIn(window: FileWindow): Document | undefined;
  /** The thread that the cursor's row is about, if that is above the first file. */
  threadIn(window: FileWindow): Thread | undefined;
  /** The head of the change as a window showed it. */
  headIn(window: FileWindow): string | undefined;
  /** The user has pressed a key of ours, and so has seen what the window showed. */
  onKey(window: FileWindow): void;
  /** Resolves to false if the buffer lacks that file. With `opens`, a fold that holds the line is opened. */
  goTo(editor: Editor, line: FileLine, how?: { opens?: boolean }): Promise<boolean>;
  /** Goes to the rows above the first file, which say what the scope is. */
  goToTop(editor: Editor): Promise<void>;
  /** Opens a row's own file at its line. */
  openInFile(editor: Editor, row: Document): Promise<Document | undefined>;
  /** Moves by that many threads, drafts or annotations. */
  stepToNote(editor: Editor, step: number): Promise<void>;
}

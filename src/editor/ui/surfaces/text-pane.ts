import type { Screen } from "../../rpc/context.ts";
import type { Box } from "../text/layout.ts";
import { BORDER, centred, largeBox, textWidth } from "../text/layout.ts";
import { codeRows } from "../text/markdown.ts";
import { withMargin } from "../text/rows.ts";
import type { Key } from "./frame.ts";
import type { TabPage } from "./tab-page.ts";

const DIFF_GROUPS: Record<string, string> = { "+": "FudeAdded", "-": "FudeRemoved", "@": "FudeMuted" };
const WIDEST = 110;

interface TextToShow {
  id: string;
  title: string;
  /** Lines that start like a diff's are coloured as one. */
  lines: string[];
  /** Makes the pane a question: <CR> answers yes. Closing it or aborting the signal answers no. */
  approval?: { does: string; hint: string; signal?: AbortSignal };
  /** Other answers. Each is given the index of the cursor's line, and then closes the pane as a no. */
  choices?: { lhs: string; does: string; hint?: string; run(line: number): void }[];
}

/** Prose is hard to read across a whole wide screen. */
export function proseBox(screen: Screen, { options }: TabPage): Box {
  const { width, height } = largeBox(screen, options);
  return centred(screen, Math.min(width, WIDEST), height);
}

/** Shows lines to read, and resolves to whether they were approved. */
export function showLines(editor: TabPage, { id, title, lines, approval, choices = [] }: TextToShow): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const end = (answer: boolean) => (): void => {
      approval?.signal?.removeEventListener("abort", decline);
      editor.surfaces.close(id);
      resolve(answer);
    };
    const decline = end(false);
    approval?.signal?.addEventListener("abort", decline);
    const opened = editor.surfaces.open<number>({
      id,
      transient: !approval && choices.length === 0,
      onClose: decline,
      panes: (screen) => {
        const box = proseBox(screen, editor);
        const rows = lines.flatMap((line, item) =>
          codeRows([line.slice(1)], line.charAt(0), textWidth(box), DIFF_GROUPS[line.charAt(0)]).map((row) => ({
            ...row,
            item,
          })),
        );
        const keys: Key<number>[] = approval
          ? [{ lhs: "<CR>", does: approval.does, hint: approval.hint, run: end(true) }]
          : [];
        for (const { run, ...key } of choices) {
          const choose = ({ item = 0 }): void => {
            run(item);
            decline();
          };
          keys.push({ ...key, run: choose });
        }
        const place = centred(screen, box.width, Math.min(box.height, rows.length + BORDER));
        return [{ name: "text", title, place, rows: withMargin(rows), keys }];
      },
    });
    opened.then(() => approval || choices.length > 0 || resolve(false), reject);
  });
}

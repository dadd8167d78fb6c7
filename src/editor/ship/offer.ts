import type { Description } from "../../github/proposal.ts";
import { descriptionDiff } from "../../ship/publish.ts";
import type { Screen } from "../core/context.ts";
import type { Editor } from "../core/editor.ts";
import type { Box } from "../core/frame.ts";
import { BORDER, centred, largeBox, textWidth } from "../text/layout.ts";
import { codeRows } from "../text/markdown.ts";
import { withMargin } from "../text/rows.ts";

const ID = "description-diff";
const GROUPS: Record<string, string> = { "+": "FudeAdded", "-": "FudeRemoved", "@": "FudeMuted" };

const WIDEST = 110;

/** Prose is hard to read across a whole wide screen. */
export function descriptionBox(screen: Screen, { options }: Editor): Box {
  const { width, height } = largeBox(screen, options);
  return centred(screen, Math.min(width, WIDEST), height);
}

/** Shows how one description would become another, and resolves to whether the user takes it. */
export function offerDescription(editor: Editor, title: string, from: Description, to: Description): Promise<boolean> {
  const lines = descriptionDiff(from, to);
  return new Promise((resolve, reject) => {
    const accept = (): void => {
      editor.surfaces.close(ID);
      resolve(true);
    };
    const opened = editor.surfaces.open({
      id: ID,
      onClose: () => resolve(false),
      panes: (screen) => {
        const box = descriptionBox(screen, editor);
        const rows = lines.flatMap((line) =>
          codeRows([line.slice(1)], line.charAt(0), textWidth(box), GROUPS[line.charAt(0)]),
        );
        const keys = [{ lhs: "<CR>", does: "Replace the description", hint: "replace", run: accept }];
        const place = centred(screen, box.width, Math.min(box.height, rows.length + BORDER));
        return [{ name: "diff", title, place, rows: withMargin(rows), keys }];
      },
    });
    opened.catch(reject);
  });
}

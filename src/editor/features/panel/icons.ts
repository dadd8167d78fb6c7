// The icons of nvim-web-devicons, which only Neovim can look up.
import { posix } from "node:path";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { Editor } from "../../core/editor.ts";
import { span } from "../../ui/text/rows.ts";
import type { Span } from "../../ui/text/spans.ts";

/** The plugin has none for folders. These are from the same Nerd Fonts. */
const FOLDERS = { open: "\uf07c ", closed: "\uf07b " };

export class Icons {
  /** By file name. Empty without the plugin. */
  private readonly known = new Map<string, Span>();
  private readonly asked = new WeakSet<ChangedFile[]>();

  constructor(private readonly editor: Editor) {}

  /** Resolves to whether it learned of any. */
  async load(files: ChangedFile[] | undefined): Promise<boolean> {
    if (!files || !this.editor.options["sidepanel.icons"] || this.asked.has(files)) return false;
    this.asked.add(files);
    const names = [...new Set(files.map(({ path }) => posix.basename(path)))].filter((name) => !this.known.has(name));
    const found = (names.length > 0 && (await this.editor.shim.call("icons.find", { names }))) || [];
    for (const [at, { icon, group }] of found.entries()) this.known.set(names[at] ?? "", span(`${icon} `, group));
    return found.length > 0;
  }

  ofFile({ path }: ChangedFile): Span | undefined {
    return this.known.get(posix.basename(path));
  }

  ofFolder(isOpen: boolean): string {
    return this.known.size > 0 ? FOLDERS[isOpen ? "open" : "closed"] : "";
  }
}

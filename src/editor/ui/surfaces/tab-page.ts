// What surfaces, inputs and pickers need from the floor above them. `Editor` provides it.
import type { Context } from "../../rpc/context.ts";
import type { Border, Level } from "../../rpc/frames.ts";
import type { Shim } from "../../rpc/shim.ts";
import type { SizeOptions } from "../text/layout.ts";
import type { Surfaces } from "./surfaces.ts";

/** The review that a surface closes with. */
export interface Owner {
  id: string;
  isStopped: boolean;
  disposers: Set<() => void>;
}

/** Answers the picker that is open, about the item with that number. */
type PickerAnswers = Record<"preview" | "toggle" | "choose", (index: number) => unknown>;

/** What all tab pages share. */
export class SharedUi {
  picker?: PickerAnswers & { owner?: Owner };
  /** By draft file, the last edition that holds words which were sent or discarded; see `Input`. */
  readonly sentEditions = new Map<string, number>();
  /** By draft file, the texts that are being sent. */
  readonly sends = new Map<string, { texts: string; done: Promise<unknown> }>();
}

export interface TabPage {
  readonly tab: number;
  readonly context: Context;
  readonly options: SizeOptions & { "float.border"?: Border; "drafts.enabled": boolean; file_list_mode: string };
  readonly shim: Shim;
  readonly surfaces: Surfaces;
  readonly host: { ui: SharedUi };
  readonly current: Owner | undefined;
  render(): Promise<void>;
  notify(text: string, level?: Level): void;
  fail(error: unknown): void;
  select<T>(prompt: string, choices: (readonly [label: string, value: T])[]): Promise<T | undefined>;
  browse(url: string): void;
}

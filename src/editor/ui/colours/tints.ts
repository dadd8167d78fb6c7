// Backgrounds for changed lines. Many schemes have none, or ones that drown syntax colours, so ours are mixed from them.

import type { Look } from "../../rpc/frames.ts";
import type { Scheme } from "../../rpc/reports.ts";
import type { Shim } from "../../rpc/shim.ts";

type Colour = number[];

const RED = 0;
const GREEN = 1;
const SIDES = [
  { name: "Added", own: "DiffAdd", channel: GREEN, hue: 0x2ea043, dark: [22, 28, 114], light: [194, 157, 28] },
  { name: "Removed", own: "DiffDelete", channel: RED, hue: 0xf85149, dark: [52, 88, 210], light: [224, 217, 124] },
];
/** The furthest that any channel of a scheme's own background may be from the page, for text to stay legible on it. */
const SUBTLE = 48;

const channels = (colour: number): Colour => [colour >> 16, (colour >> 8) & 255, colour & 255];
const packed = (colour: Colour): number => colour.reduce((sum, value) => sum * 256 + Math.round(value), 0);
const mixed = (base: Colour, tint: Colour, share: number): Colour =>
  base.map((value, at) => value + ((tint[at] ?? 0) - value) * share);

function tintsFor({ is_light, groups }: Scheme): Record<string, Look> {
  const page = channels(groups.Normal?.bg ?? (is_light ? 0xffffff : 0x14161b));
  const ink = channels(groups.Normal?.fg ?? (is_light ? 0 : 0xffffff));
  const tints: Record<string, Look> = {
    FudeFileTint: { bg: packed(mixed(page, ink, 0.15)), ctermbg: is_light ? 252 : 238, fg: packed(ink) },
    FudeFillerTint: {
      bg: packed(mixed(page, ink, 0.04)),
      ctermbg: is_light ? 255 : 234,
      fg: packed(mixed(page, ink, 0.2)),
      ctermfg: is_light ? 250 : 238,
    },
    FudeFoldTint: { bg: packed(mixed(page, channels(0x4493f8), 0.11)), ctermbg: is_light ? 255 : 235, fg: packed(ink) },
  };
  const isUsable = SIDES.every(({ own, channel }) => {
    const { bg, reverse } = groups[own] ?? {};
    const shift = channels(bg ?? packed(page)).map((value, at) => value - (page[at] ?? 0));
    const isOwnHue = (shift[channel] ?? 0) - (shift[1 - channel] ?? 0) > 5;
    return !reverse && isOwnHue && shift.every((value) => Math.abs(value) <= SUBTLE);
  });
  for (const { name, own, hue, dark, light } of SIDES) {
    const line = isUsable ? channels(groups[own]?.bg ?? 0) : mixed(page, channels(hue), is_light ? 0.2 : 0.16);
    const [plain = 0, strong = 0, ctermfg] = is_light ? light : dark;
    tints[`Fude${name}Tint`] = { bg: packed(line), ctermbg: plain };
    tints[`Fude${name}Edge`] = {
      bg: packed(line),
      ctermbg: plain,
      fg: packed(mixed(channels(hue), ink, 0.3)),
      ctermfg,
    };
    tints[`Fude${name}Shade`] = { bg: packed(mixed(line, channels(hue), 0.3)), ctermbg: strong };
  }
  return tints;
}

const applied = new WeakMap<Shim, Promise<void>>();

/** Sets the tints for the present colour scheme. The shim reports each later one. */
export function applyTints(shim: Shim): Promise<void> {
  const work = shim
    .call("tints.read", { groups: ["Normal", ...SIDES.map(({ own }) => own)] })
    .then((scheme) => scheme && shim.tell("tints.set", { groups: tintsFor(scheme) }));
  applied.set(shim, work);
  return work;
}

export function requireTints(shim: Shim): Promise<void> {
  return applied.get(shim) ?? applyTints(shim);
}

// A web page that shows an image before and after a change.

const TYPES = new Map([
  ...["png", "gif", "webp", "avif", "bmp", "jpeg"].map((name) => [name, name] as const),
  ["jpg", "jpeg"],
  ["ico", "x-icon"],
  ["svg", "svg+xml"],
]);

/** A browser runs no script of an SVG that is in an `<img>`, and the policy lets the page load nothing. */
const HEAD = `<!doctype html><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; font-family: sans-serif }
main { display: flex; gap: 2em }
figure { flex: 1; min-width: 0; margin: 0 }
figcaption { margin-bottom: .5em }
img { max-width: 100%; border: 2px solid; background: repeating-conic-gradient(#bbb 0 25%, #fff 0 50%) 0 0 / 16px 16px }
.Before { color: #f85149 }
.After { color: #2ea043 }
</style>`;

export interface ImageVersion {
  label: "Before" | "After";
  path: string;
  bytes: Buffer;
}

const escaped = (text: string): string => text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);

function typeOf(path: string): string | undefined {
  return TYPES.get(/\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? "");
}

export const isImage = (path: string): boolean => typeOf(path) !== undefined;

export function imagePage(title: string, versions: readonly ImageVersion[]): string {
  const figures = versions.map(
    ({ label, path, bytes }) =>
      `<figure class="${label}"><figcaption>${label}: ${escaped(path)}, ${bytes.length.toLocaleString("en")} bytes` +
      `</figcaption><img alt="${label}" src="data:image/${typeOf(path) ?? "png"};base64,${bytes.toString("base64")}"></figure>`,
  );
  return `${HEAD}\n<title>${escaped(title)}</title>\n<main>${figures.join("\n")}</main>\n`;
}

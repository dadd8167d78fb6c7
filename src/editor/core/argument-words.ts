/** The words of a command's argument. A backslash escapes; on Windows it separates folders, and escapes only a space. */
export function argumentWords(arg: string): string[] {
  const escaped = process.platform === "win32" ? /\\( )/g : /\\(.)/g;
  return (arg.match(/(?:\\.|\S)+/g) ?? []).map((word) => word.replace(escaped, "$1"));
}

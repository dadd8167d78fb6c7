import type { ChangedFile } from "../../../review/model/pull-request.ts";

export interface Folder {
  /** A chain of folders with nothing else in them is one entry, such as `src/main/java`. */
  name: string;
  path: string;
  folders: Folder[];
  files: ChangedFile[];
}

const trees = new WeakMap<readonly ChangedFile[], Folder>();

export function treeOf(files: readonly ChangedFile[]): Folder {
  const tree = trees.get(files) ?? folderOf("", "", files);
  trees.set(files, tree);
  return tree;
}

function folderOf(name: string, path: string, all: readonly ChangedFile[]): Folder {
  const below = new Map<string, ChangedFile[]>();
  const files: ChangedFile[] = [];
  for (const file of all) {
    const end = file.path.indexOf("/", path.length);
    const child = file.path.slice(path.length, end);
    if (end < 0) files.push(file);
    else if (!below.get(child)?.push(file)) below.set(child, [file]);
  }
  const folders = [...below].map(([child, inside]) => folderOf(child, `${path}${child}/`, inside));
  const [only, another] = folders;
  return name && only && !another && files.length === 0
    ? { ...only, name: `${name}/${only.name}` }
    : { name, path, folders, files };
}

export function inTreeOrder(files: readonly ChangedFile[]): ChangedFile[] {
  const walk = (folder: Folder): ChangedFile[] => [...folder.folders.flatMap(walk), ...folder.files];
  return walk(treeOf(files));
}

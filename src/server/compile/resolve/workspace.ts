import fs from 'node:fs';
import path from 'node:path';
import { ancestors } from '../support/paths.ts';

function isWorkspaceRoot(folder: string): boolean {
  if (['pnpm-workspace.yaml', 'lerna.json'].some((name) => fs.existsSync(path.join(folder, name))))
    return true;
  try {
    const text = fs.readFileSync(path.join(folder, 'package.json'), 'utf8');
    return 'workspaces' in JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch {
    return false;
  }
}

function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file);
  } catch {
    return undefined;
  }
}

export const isFile = (file: string): boolean => !!statOf(file)?.isFile();
export const isFolder = (file: string): boolean => !!statOf(file)?.isDirectory();

/** Finds the file `name` in `folder` or in the nearest folder above it. */
export function findUp(folder: string, name: string): string | undefined {
  return [...ancestors(folder)].map((each) => path.join(each, name)).find(isFile);
}

export function packageRoot(folder: string): string {
  const manifest = findUp(folder, 'package.json');
  return manifest ? path.dirname(manifest) : folder;
}

/** Returns, as Vite does, the root of the monorepo, else of the package, else the folder itself. */
export function workspaceRoot(folder: string): string {
  return [...ancestors(folder)].find(isWorkspaceRoot) ?? packageRoot(folder);
}

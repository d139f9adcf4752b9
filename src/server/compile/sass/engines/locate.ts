import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as Sass from 'sass-embedded';
import { ancestors, isInside } from '../../support/paths.ts';
import { workspaceRoot } from '../../resolve/workspace.ts';
import { SassProcess } from './process.ts';
import { SassWorkers } from './workers.ts';

/** Runs Sass off the event loop. It does not keep Node alive: the timer that guards a run does. */
export interface SassEngine {
  /** `signal` ends the run, even in mid-loop. */
  compile(
    source: string,
    options: Sass.StringOptions<'async'>,
    signal: AbortSignal,
  ): Promise<Sass.CompileResult>;
  close(): Promise<void>;
}

export function engineFor(root: string): SassEngine {
  const { name, file } = findSass(root);
  return name === 'sass' ? new SassWorkers(file) : new SassProcess(file);
}

export const locateSass = (root: string): string => findSass(root).file;

/** Versions differ in the CSS that they give, so the project's own choice comes before ours. */
function findSass(root: string): { name: string; file: string } {
  const workspace = workspaceRoot(root);
  const folders = [...ancestors(root)].filter((folder) => isInside(workspace, folder));
  for (const name of [...folders.flatMap(declaredIn), 'sass-embedded']) {
    try {
      return { name, file: createRequire(path.join(root, 'package.json')).resolve(name) };
    } catch {
      // It is not installed.
    }
  }
  return { name: 'sass-embedded', file: createRequire(import.meta.url).resolve('sass-embedded') };
}

function declaredIn(folder: string): string[] {
  try {
    const text = readFileSync(path.join(folder, 'package.json'), 'utf8');
    const manifest = JSON.parse(text.replace(/^\uFEFF/, '')) as Record<string, object>;
    const lists = Object.keys(manifest).filter((key) => /dependencies$/i.test(key));
    return ['sass-embedded', 'sass'].filter((name) => lists.some((key) => name in manifest[key]!));
  } catch {
    return [];
  }
}

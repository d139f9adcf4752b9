import { existsSync } from 'node:fs';
import fs from 'node:fs';
import path from 'node:path';
import { type CompileSettings, DEFAULT_TIMEOUT, withWholeLoadPaths } from './compile/settings.ts';
import { StyleError } from './compile/errors/style-error.ts';
import { resolveTargets } from './compile/css/targets.ts';
import { isFolder } from './compile/resolve/workspace.ts';
import type { StyleServerOptions } from './options.ts';
import { DEFAULT_DENY, denyMatcher, realPath } from './store/access.ts';

/** Turns the user's options into the compiler's settings, with defaults and absolute paths. */
export function toCompileSettings(options: StyleServerOptions): CompileSettings {
  const root = realPath(options.root ?? '.');
  if (!isFolder(root)) {
    throw new StyleError(
      'not-found',
      existsSync(root) ? 'The root must be a folder.' : 'The root folder does not exist.',
      { file: root },
    );
  }
  const { postcss = root, transformer = 'postcss', lightningcss = {} } = options;
  const sass = withWholeLoadPaths(options.sass);
  const aliases = Object.entries(options.alias ?? {}).map(([find, target]) => {
    const local = path.resolve(root, target);
    const isPackage =
      !/^\.{0,2}([\\/]|$)/.test(target) && !path.isAbsolute(target) && !fs.existsSync(local);
    return {
      find,
      replacement:
        (isPackage ? target.replace(/\/$/, '') : local) + (find.endsWith('/') ? '/' : ''),
    };
  });
  return {
    root,
    aliases,
    sass: { scss: sass, sass },
    sassThemes: options.sassThemes,
    batches: options.batches ?? true,
    postcss: typeof postcss === 'string' ? path.resolve(postcss) : postcss || {},
    modules: options.modules ?? {},
    transformer,
    lightningcss,
    targets: resolveTargets(
      options.targets ?? (transformer === 'lightningcss' ? lightningcss.targets : undefined),
      root,
    ),
    timeout: Math.min(options.timeout ?? DEFAULT_TIMEOUT, 2 ** 31 - 1),
    isDenied: denyMatcher(options.deny ?? DEFAULT_DENY),
  };
}

import path from 'node:path';
import loadConfig from 'postcss-load-config';
import type { PostcssOptions } from '../settings.ts';
import { messageOf, StyleError } from '../errors/style-error.ts';
import { isFile, workspaceRoot } from '../resolve/workspace.ts';

/** Returns inline options as they are, or loads the nearest config up to the workspace's root. */
export async function loadPostcssOptions(given: PostcssOptions | string): Promise<PostcssOptions> {
  if (typeof given !== 'string') return given;
  const folder = isFile(given) ? path.dirname(given) : given;
  try {
    const { plugins, options } = await loadConfig({}, folder, { stopDir: workspaceRoot(folder) });
    return { ...(options as PostcssOptions), plugins: plugins as PostcssOptions['plugins'] };
  } catch (error) {
    if (messageOf(error).includes('No PostCSS Config found')) return {};
    throw new StyleError('config', `The PostCSS config cannot be loaded: ${messageOf(error)}`, {
      file: given,
    });
  }
}

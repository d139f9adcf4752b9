import { SYSTEM } from '../../shared/themes.ts';
import { UsageError } from './errors.ts';

/** Parses `--theme name=file` flags into files by theme name. Returns undefined for no flags. */
export function themeFilesOf(themes: string[]): Record<string, string> | undefined {
  const files = new Map<string, string>();
  for (const theme of themes) {
    const [, name, file] = /^([^=]+)=(.+)$/s.exec(theme) ?? [];
    if (!name || !file)
      throw new UsageError(`--theme takes name=file, such as dark=dark.scss, not "${theme}".`);
    if (name === SYSTEM) throw new UsageError(`"${SYSTEM}" cannot be the name of a theme.`);
    if (files.has(name)) throw new UsageError(`--theme names "${name}" twice.`);
    files.set(name, file);
  }
  return files.size > 0 ? Object.fromEntries(files) : undefined;
}

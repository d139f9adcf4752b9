// Chooses the Sass package that compiles a project's sheets.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { StyleError, type StyleWarning } from '../../errors/style-error.ts';
import { packageRoot, workspaceRoot } from '../../resolve/workspace.ts';
import type { SassOptions } from '../../settings.ts';
import { ancestors, isInside } from '../../support/paths.ts';

/** `sass` has had `compileString` since 1.45, and `sass-embedded` a lasting compiler since 1.70. */
const OLDEST_VERSIONS = { 'sass-embedded': '1.70.0', sass: '1.45.0' };
const INSTALL_COMMANDS = {
  'pnpm-lock.yaml': 'pnpm add -D',
  'yarn.lock': 'yarn add -D',
  'bun.lock': 'bun add -D',
};

type PackageName = keyof typeof OLDEST_VERSIONS;

export interface SassPackage {
  name: PackageName;
  version: string;
  /** The file to `require`. */
  file: string;
  /** The package.json that asks for it, or else the root's. */
  manifest: string;
}

/**
 * Versions differ in the CSS that they give, so the project's own choice comes before ours. The two
 * packages give the same CSS at the same version, and `sass-embedded` is several times as fast.
 */
export function locateSass(root: string, options: SassOptions[] = []): SassPackage {
  const ownManifest = path.join(root, 'package.json');
  const embedded = [ownManifest, import.meta.url].flatMap(
    (from) => installed('sass-embedded', from, ownManifest) ?? [],
  );
  for (const folder of foldersUpToWorkspace(root)) {
    const manifest = path.join(folder, 'package.json');
    for (const name of declaredIn(manifest)) {
      const declared = installed(name, ownManifest, manifest);
      if (!declared) continue;
      if (name === 'sass-embedded' || options.some(isTiedToPackage)) return declared;
      const isTwin = (each: SassPackage): boolean =>
        each.version === declared.version && !isTooOld(each);
      return embedded.find(isTwin) ?? declared;
    }
  }
  return embedded[0]!;
}

/** Whether the options hold objects of one Sass package's classes, which the other rejects. */
export function isTiedToPackage({ functions, fatalDeprecations = [] }: SassOptions): boolean {
  return !!functions || [fatalDeprecations].flat().some((each) => typeof each !== 'string');
}

export function refuseOldSass(sass: SassPackage): void {
  if (!isTooOld(sass)) return;
  const { name, version, manifest } = sass;
  const reason = `The project has ${name} ${version}, and the oldest that styleroots takes is ${OLDEST_VERSIONS[name]}. Update it, or remove it to use the Sass that comes with styleroots.`;
  throw new StyleError('config', reason, { file: manifest });
}

/** Tells a project that spends long in the `sass` package how to get the faster one. */
export function adviceToInstallEmbedded({ version, manifest }: SassPackage): StyleWarning {
  const folders = foldersUpToWorkspace(path.dirname(manifest));
  const [, command = 'npm install -D'] =
    Object.entries(INSTALL_COMMANDS).find(([lockFile]) =>
      folders.some((folder) => existsSync(path.join(folder, lockFile))),
    ) ?? [];
  const message = `Sass takes seconds in this project. The sass-embedded package gives the same CSS several times as fast: ${command} sass-embedded@${version}`;
  return { file: manifest, message };
}

function isTooOld({ name, version }: SassPackage): boolean {
  return version.localeCompare(OLDEST_VERSIONS[name], 'en', { numeric: true }) < 0;
}

function foldersUpToWorkspace(start: string): string[] {
  const workspace = workspaceRoot(start);
  return [...ancestors(start)].filter((folder) => isInside(workspace, folder));
}

function installed(name: PackageName, from: string, manifest: string): SassPackage | undefined {
  try {
    const file = createRequire(from).resolve(name);
    const found = readManifest(path.join(packageRoot(path.dirname(file)), 'package.json'));
    // Projects install either package under the other's name, as in `"sass": "npm:sass-embedded"`.
    const realName = found.name === 'sass' || found.name === 'sass-embedded' ? found.name : name;
    return { name: realName, version: String(found.version), file, manifest };
  } catch {
    return undefined;
  }
}

function declaredIn(file: string): PackageName[] {
  const lists = Object.entries(readManifest(file)).filter(([key]) => /dependencies$/i.test(key));
  const names = Object.keys(OLDEST_VERSIONS) as PackageName[];
  return names.filter((name) => lists.some(([, list]) => name in Object(list)));
}

/** A package.json that is missing or broken counts as empty. */
function readManifest(file: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) };
  } catch {
    return {};
  }
}

import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { findNodeAtLocation, type Node } from 'jsonc-parser';
import { pathInside } from '../compile/support/paths.ts';
import { isFile } from '../compile/resolve/workspace.ts';
import { placeOf, readPackageJson, type PackageJson } from './package-json.ts';
import { expandWildcard } from './subpaths.ts';

export interface CheckOptions {
  /** The file to check, relative to the working directory. Default: `package.json`. */
  packageJson?: string;
  /** The output folder, relative to the working directory. Default: `dist`, beside package.json. */
  outDir?: string;
}

export interface CheckResult {
  /** How many targets of `exports` were checked. */
  checked: number;
  /** One message for each problem. It starts with the file and, if known, the line and column. */
  problems: string[];
}

/** A leaf of `exports`, and the keys that lead to it. */
interface Target {
  node: Node;
  subpath: string;
  conditions: string[];
}

/** Reports each target of `exports` that is invalid, missing or outside the output folder. */
export async function checkExports(options: CheckOptions = {}): Promise<CheckResult> {
  let manifest: PackageJson;
  try {
    manifest = readPackageJson(resolve(options.packageJson ?? 'package.json'));
  } catch (error) {
    return { checked: 0, problems: [(error as Error).message] };
  }
  const exports = findNodeAtLocation(manifest.tree, ['exports']);
  if (!exports) return { checked: 0, problems: [] };

  const members = membersOf(exports);
  const subpaths = members.filter(([key]) => key.startsWith('.'));
  if (subpaths.length > 0 && subpaths.length < members.length) {
    const place = placeOf(manifest, exports.offset);
    return { checked: 0, problems: [`${place}: "exports" mixes subpaths and conditions`] };
  }
  const targets = subpaths.length
    ? subpaths.flatMap(([subpath, node]) => targetsOf(node, subpath, []))
    : targetsOf(exports, '.', []);

  const packageDir = dirname(manifest.file);
  const outDir = resolve(options.outDir ?? join(packageDir, 'dist'));
  const problems = targets.flatMap((target) => {
    const fault = faultOf(target, packageDir, outDir);
    if (!fault) return [];
    const { node, subpath, conditions } = target;
    const name = conditions.length ? `"${subpath}" (${conditions.join(' > ')})` : `"${subpath}"`;
    return `${placeOf(manifest, node.offset)}: ${name}: ${node.value} ${fault}`;
  });
  return { checked: targets.length, problems };
}

function membersOf(node: Node): [key: string, value: Node][] {
  if (node.type !== 'object') return [];
  return (node.children ?? []).map(({ children }) => {
    const [key, value] = children as [Node, Node];
    return [key.value, value];
  });
}

function targetsOf(node: Node, subpath: string, conditions: string[]): Target[] {
  switch (node.type) {
    case 'null':
      return [];
    case 'array':
      return (node.children ?? []).flatMap((child) => targetsOf(child, subpath, conditions));
    case 'object':
      return membersOf(node).flatMap(([key, child]) =>
        targetsOf(child, subpath, [...conditions, key]),
      );
    default:
      return [{ node, subpath, conditions }];
  }
}

/** Returns what is wrong with a target, as the end of a sentence, or undefined if it is valid. */
function faultOf({ node, subpath }: Target, packageDir: string, outDir: string): string | void {
  const path: unknown = node.value;
  if (typeof path !== 'string' || !path.startsWith('./')) {
    return 'is not a path that starts with "./"';
  }
  const file = resolve(packageDir, path);
  // Tools expect a package to export its manifest, which cannot lie in the output folder.
  if (path !== './package.json' && pathInside(outDir, file) === undefined) {
    return `lies outside the output folder ${relative('.', outDir) || '.'}`;
  }
  if (/\/(?:\.\.?|node_modules)(?:\/|$)/.test(path)) {
    return 'has a ".", ".." or "node_modules" segment, which Node refuses';
  }
  if (subpath.includes('*') && path.includes('*')) {
    return expandWildcard(packageDir, path).length ? undefined : 'matches no file';
  }
  if (!isFile(file)) return existsSync(file) ? 'is a folder, not a file' : 'does not exist';
}

import fs from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch';
import { isInside, pathInside, toSlashes } from '../compile/support/paths.ts';

type Test = (file: string, stats?: fs.Stats) => boolean;
type Rule = string | RegExp | Test;

/** The part of chokidar's options, and so of Vite's `server.watch`, that leaves files unwatched. */
export interface IgnoreOptions {
  ignored?: Rule | Rule[];
  cwd?: string;
  /** The root as the rules would spell it: perhaps through a link, or with a lower-case drive. */
  root?: string;
}

/**
 * Returns a test for the paths that chokidar would ignore, since it has no public one, or nothing
 * if there are no rules. Below the root, an ignored folder hides all that is in it.
 */
export function ignoreMatcher(
  options: IgnoreOptions,
  realRoot: string,
): ((file: string) => boolean) | undefined {
  const { ignored = [], cwd = '', root = realRoot } = options;
  const rules = [ignored].flat().filter(Boolean);
  if (rules.length === 0) return undefined;
  const isException = (rule: Rule): rule is `!${string}` =>
    typeof rule === 'string' && rule.startsWith('!');
  const exceptions = rules.filter(isException).map((rule) => testOf(rule.slice(1), cwd));
  const tests = rules.filter((rule) => !isException(rule)).map((rule) => testOf(rule, cwd));
  const answers = new Map<string, boolean>();

  function isIgnored(file: string): boolean {
    if (!answers.has(file)) {
      const matches = (test: Test): boolean => test(toSlashes(file));
      const folder = path.dirname(file);
      const isHidden = folder !== file && isInside(root, folder) && isIgnored(folder);
      answers.set(file, isHidden || (!exceptions.some(matches) && tests.some(matches)));
    }
    return answers.get(file)!;
  }
  return (file) => isIgnored(path.resolve(root, pathInside(realRoot, file) ?? file));
}

function testOf(rule: Rule, cwd: string): Test {
  if (rule instanceof RegExp) return (file) => file.search(rule) >= 0;
  if (typeof rule === 'function') {
    return (file) => {
      try {
        return rule(file) || rule(file, fs.statSync(file));
      } catch {
        // There is no such file, or the rule does not expect a path that chokidar would never meet.
        return false;
      }
    };
  }
  const pattern = toSlashes(path.isAbsolute(rule) ? path.normalize(rule) : path.join(cwd, rule));
  const matches = picomatch(pattern, { dot: true });
  return (file) => `${file}/`.startsWith(`${pattern}/`) || matches(file);
}

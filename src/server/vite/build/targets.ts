import type { Targets } from 'lightningcss';

const BROWSERS: Record<string, keyof Targets> = {
  chrome: 'chrome',
  edge: 'edge',
  firefox: 'firefox',
  ie: 'ie',
  ios: 'ios_saf',
  opera: 'opera',
  safari: 'safari',
};

/** Vite's `build.cssTarget` for Lightning CSS. An ECMAScript year says nothing of CSS. */
export function cssTargets(target: string | string[] | false): Targets | undefined {
  const targets: Targets = {};
  for (const each of [target || []].flat()) {
    const [, name = '', major, minor = 0] = /^([a-z]+)(\d+)(?:\.(\d+))?/.exec(each) ?? [];
    const browser = BROWSERS[name];
    const version = (Number(major) << 16) | (Number(minor) << 8);
    if (browser) targets[browser] = Math.min(targets[browser] ?? version, version);
  }
  return Object.keys(targets).length > 0 ? targets : undefined;
}

export function allowsQuotedExports(target: string | string[] | false): boolean {
  const first: Record<string, number> = {
    es: 2022,
    chrome: 88,
    edge: 88,
    firefox: 87,
    safari: 14.1,
    ios: 14.5,
    node: 16,
  };
  return [target || []].flat().every((each) => {
    const [, name = '', version] = /^([a-z]+)(\d+(?:\.\d+)?)/.exec(each) ?? [];
    return !version || Number(version) >= (first[name] ?? 0);
  });
}

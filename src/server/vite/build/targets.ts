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

/** The first Chrome, Edge, Safari, iOS, Firefox and Opera with each ECMAScript year, as Vite has them. */
const YEARS: Record<string, number[]> = {
  es2015: [49, 13, 10, 10, 44, 36],
  es2016: [50, 13, 10, 10, 43, 37],
  es2017: [58, 15, 11, 11, 52, 45],
  es2018: [63, 79, 12, 12, 58, 50],
  es2019: [73, 79, 12.1, 12.1, 64, 60],
  es2020: [80, 80, 14.1, 14.5, 80, 67],
  es2021: [85, 85, 14.1, 14.5, 80, 71],
  es2022: [94, 94, 16.4, 16.4, 93, 80],
  es2023: [110, 110, 16.4, 16.4, 146, 96],
  es2024: [119, 119, 17.4, 17.4, 145, 105],
  es2025: [136, 136, 26, 26, 138, 121],
};
const YEAR_BROWSERS = ['chrome', 'edge', 'safari', 'ios', 'firefox', 'opera'];

function browsersOf(target: string): string[] {
  const versions = YEARS[target === 'es6' ? 'es2015' : target];
  return versions?.map((version, index) => `${YEAR_BROWSERS[index]}${version}`) ?? [target];
}

/** Converts Vite's `build.cssTarget` to Lightning CSS's targets. */
export function cssTargets(target: string | string[] | false): Targets | undefined {
  const targets: Targets = {};
  for (const each of [target || []].flat().flatMap(browsersOf)) {
    const [, name = '', major, minor = 0] = /^([a-z]+)(\d+)(?:\.(\d+))?/.exec(each) ?? [];
    const browser = BROWSERS[name];
    const version = (Number(major) << 16) | (Number(minor) << 8);
    if (browser) targets[browser] = Math.min(targets[browser] ?? version, version);
  }
  return Object.keys(targets).length > 0 ? targets : undefined;
}

/** Returns true if every `build.target` supports export names in quotes, such as `"my-class"`. */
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

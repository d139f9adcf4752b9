// The oracle for `sassThemes`: each theme must look like a build that has only that theme.
import { transformSync } from 'esbuild';
import { adaptToShadow } from '../../../src/client/css/shadow.ts';
import { minify } from '../../../src/server/compile/css/lightning.ts';
import { cssTargets } from '../../../src/server/vite/build/targets.ts';

const TARGET = ['chrome111', 'firefox114', 'safari16.4'];

export const MINIFIERS = {
  none: (css) => css,
  lightningcss: (css) => minify({ css, maps: [] }, { file: 'a', id: 'a' }, cssTargets(TARGET)).css,
  esbuild: (css) => transformSync(css, { loader: 'css', minify: true, target: TARGET }).code,
};

/**
 * The places where a theme is chosen. `marks` go on `<html>`, on the host of a shadow root, and on
 * elements around the sample from the outside in. The last is the theme that the sample must have.
 */
export function scenesFor(name, other, isFirst) {
  return {
    ...(isFirst && { 'no mark': {}, 'no mark, in a shadow root': { isShadow: true } }),
    'on html': { html: name },
    'on a host': { html: other, host: name, isShadow: true },
    'on html, above a host with none': { html: name, isShadow: true },
    'on a panel': { html: other, panels: [name] },
    'on a panel in an unmarked page': { panels: [name] },
    'on a panel in a panel': { html: name, panels: [other, name] },
    'on a panel in a shadow root': { host: other, panels: [name], isShadow: true },
  };
}

/** Runs in the page. Lists the computed values that differ between the two sheets. */
function compareInPage({ merged, plain, sample, attribute, scene, page }) {
  const lookWith = ({ css, shadowCss }, isMarked) => {
    const html = document.createElement('html');
    document.documentElement.replaceWith(html);
    html.innerHTML = '<head><style></style></head><body><div></div></body>';
    for (const [name, value] of Object.entries(page)) html.setAttribute(name, value);
    html.querySelector('style').textContent = css;
    const mark = (element, name) => {
      if (!isMarked || name === undefined) return;
      if (attribute === 'class') element.classList.add(name);
      else element.setAttribute(attribute, name);
    };
    mark(html, scene.html);
    const host = document.body.firstChild;
    let parent = host;
    if (scene.isShadow) {
      // Under a marked host, the page has nothing that the sample could inherit from another theme.
      if (scene.host) html.querySelector('style').remove();
      mark(host, scene.host);
      parent = host.attachShadow({ mode: 'open' });
      parent.appendChild(document.createElement('style')).textContent = shadowCss;
    }
    for (const name of scene.panels ?? []) {
      parent = parent.appendChild(document.createElement('div'));
      mark(parent, name);
    }
    const box = parent.appendChild(document.createElement('section'));
    box.innerHTML = sample;
    for (const animation of box.getAnimations({ subtree: true })) {
      animation.pause();
      animation.currentTime = 250;
    }
    const around = scene.panels ? [] : scene.isShadow ? [host] : [html, document.body];
    return [...around, ...box.querySelectorAll('*')].flatMap((element) => {
      const custom = [...element.computedStyleMap().keys()].filter((name) => name.startsWith('--'));
      return ['', '::before'].flatMap((pseudo) => {
        const style = getComputedStyle(element, pseudo);
        if (pseudo && style.content === 'none') return [];
        const names = [...new Set([...style, ...custom])].filter(
          (name) => !name.startsWith('--theme-'),
        );
        const values = names
          .map((name) => [name, style.getPropertyValue(name)])
          .filter(([, value]) => value);
        return [[`${element.localName}.${element.className}${pseudo}`, new Map(values)]];
      });
    });
  };
  const [actual, expected] = [lookWith(merged, true), lookWith(plain, false)];
  if (actual.length !== expected.length) return ['The pseudo-elements differ.'];
  return expected.flatMap(([label, wanted], index) => {
    const [, found] = actual[index];
    const clean = (name, value) =>
      // Keyframes whose steps differ get a name for each theme.
      name === 'animation-name' ? value.replace(/-theme\d+/g, '') : value;
    // Minifiers respell custom properties, so there only their effects are compared.
    return [...new Set([...wanted.keys(), ...found.keys()])]
      .filter((name) => !(scene.isMinified && name.startsWith('--')))
      .filter((name) => clean(name, found.get(name)) !== wanted.get(name))
      .map((name) => `${label} { ${name}: ${found.get(name)} } should be ${wanted.get(name)}`);
  });
}

/**
 * Lists how `merged` differs from each theme's `plain` CSS, by theme name, in the chosen scenes.
 * `page` has attributes for `<html>`.
 */
export async function differences(tab, options) {
  const {
    merged,
    plain,
    sample,
    attribute = 'data-theme',
    minifier = 'none',
    only,
    page = {},
  } = options;
  const prepare = (text) => {
    const css = MINIFIERS[minifier](text);
    return { css, shadowCss: adaptToShadow(css).css };
  };
  await tab.setContent('<!doctype html>');
  const names = Object.keys(plain);
  const sheet = prepare(merged);
  const found = [];
  for (const [index, name] of names.entries()) {
    const alone = prepare(plain[name]);
    const scenes = scenesFor(name, names.at(index - 1), index === 0);
    for (const [title, scene] of Object.entries(scenes)) {
      if (only && !only.includes(title)) continue;
      const lines = await tab.evaluate(compareInPage, {
        merged: sheet,
        plain: alone,
        sample,
        attribute,
        page,
        scene: { ...scene, isMinified: minifier !== 'none' },
      });
      found.push(...lines.slice(0, 5).map((line) => `${name}, ${title}: ${line}`));
    }
  }
  return found;
}

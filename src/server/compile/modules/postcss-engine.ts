import type { AcceptedPlugin, Plugin, Root } from 'postcss';
import { traceBack } from '../css/mapped-css.ts';
import { runPostcss } from '../css/postcss-step.ts';
import { type Place, StyleError } from '../errors/style-error.ts';
import type { Link } from '../link/unit.ts';
import { hasGlobalRules, importLocator, missingClass, type ScopingEngine } from './engine.ts';
import { isGlobalByPath, scopedNameGenerator } from './names.ts';
import { scopePlainModule } from './plain-module.ts';
import { MAY_HAVE_MODE_BLOCK, unwrapModeBlocks, withInheritedNamesMasked } from './postcss-gaps.ts';

/**
 * Scopes a CSS Module with the plugins that postcss-modules uses. Imports from other sheets are not
 * loaded, but returned as `links`.
 */
export const scopeWithPostcss: ScopingEngine = async (input, source, settings) => {
  const { file } = source;
  const options = settings.modules || {};
  const mode = isGlobalByPath(file, options) ? 'global' : (options.scopeBehaviour ?? 'local');
  const generate = scopedNameGenerator(source, options, settings.root);
  const plain =
    mode === 'local' && scopePlainModule(input, file, (name) => generate(name, file, input.css));
  if (plain) return plain;

  const { extractImports, localByDefault, scope, values } = await import('./postcss-plugins.ts');
  const scopedNames = new Set<string>();
  const exports = new Map<string, string>();
  const links: Link[] = [];
  let locate: ReturnType<typeof importLocator> = () => ({ file });
  let isGlobalSheet = true;

  /** Moves the `:import` and `:export` rules that the plugins wrote into `links` and `exports`. */
  const extractIcssRules = (root: Root): void => {
    const trace = (place: Place): Place => traceBack(place, input.maps, file);
    root.each((rule) => {
      if (rule.type !== 'rule') return;
      const specifier = /^:import\(["']?(.+?)["']?\)$/.exec(rule.selector)?.[1];
      if (specifier) {
        const symbols: Link['symbols'] = [];
        rule.walkDecls(({ prop, value }) => {
          symbols.push({ alias: prop, name: value, place: trace(locate(specifier, value)) });
        });
        links.push({ file: specifier, place: trace(locate(specifier)), symbols });
      } else if (rule.selector === ':export') {
        // PostCSS takes a leading underscore for an old hack, and moves it out of the name.
        rule.walkDecls(
          ({ prop, value, raws }) => void exports.set((raws.before?.trim() ?? '') + prop, value),
        );
      } else return;
      rule.remove();
    });
    isGlobalSheet = hasGlobalRules(root, (name) => scopedNames.has(name));
  };

  const hasImports = /\bfrom\b|:import/.test(input.css);
  const plugins: (AcceptedPlugin | false)[] = [
    hasImports && {
      postcssPlugin: 'styleroots-locate',
      Once: (root) => void (locate = importLocator(root, file)),
    },
    MAY_HAVE_MODE_BLOCK.test(input.css) && unwrapModeBlocks,
    ...(/@value/i.test(input.css) ? withInheritedNamesMasked(values() as Plugin, input.css) : []),
    localByDefault({ mode }),
    /compose/i.test(input.css) && extractImports(),
    scope({
      exportGlobals: options.exportGlobals,
      generateScopedName(...args) {
        const name = generate(...args);
        scopedNames.add(name);
        return name;
      },
    }),
    { postcssPlugin: 'styleroots-interface', OnceExit: extractIcssRules },
  ];
  const { css, maps, warnings } = await runPostcss(
    input,
    file,
    plugins.filter((plugin) => plugin !== false),
    'modules',
  ).catch((error: StyleError) => Promise.reject(withNearestClass(error, input.css)));
  return {
    css,
    maps,
    warnings,
    links,
    hasGlobalRules: isGlobalSheet,
    exports: [...exports].map(([name, value]) => ({ name, value })),
  };
};

function withNearestClass(error: StyleError, css: string): StyleError {
  const name = /referenced class name "(.*)" in \S+ not found/.exec(error.reason)?.[1];
  if (!name) return error;
  const classes = [...css.matchAll(/\.(-?[a-z_][\w-]*)/gi)].map(([, each]) => each!);
  const reason = classes.includes(name)
    ? `The class "${name}" must be defined above the rule that composes it.`
    : missingClass(name, classes);
  return new StyleError('modules', reason, error);
}

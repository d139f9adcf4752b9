import type { Plugin, ResolvedConfig } from 'vite';
import { nameHash } from '../compile/modules/names.ts';
import type { ModulesOptions } from '../compile/settings.ts';
import type { SheetSource } from '../compile/read/source.ts';
import { literal } from '../emit/sheet-module.ts';
import { Publisher } from '../http/publisher.ts';
import { groupPlugin } from './dev/groups.ts';
import { parseWrapperId, WRAPPER_ID, wrapperId } from './dev/ids.ts';
import { wrapperCode } from './dev/wrapper-code.ts';
import { WrapperGuard } from './dev/wrapper-guard.ts';
import { sourceFor, type Wrapper } from './requests.ts';
import { MAY_BE_STYLESHEET, resolveWrapper } from './resolve-id.ts';
import { CLIENT_SPECIFIER, clientModule } from './runtime.ts';
import { openSession, type Session, type Setup } from './session.ts';
import { compileWatched } from './watched-compile.ts';

/** Vitest's `test.css`. */
type CssOption =
  | boolean
  | {
      include?: RegExp | RegExp[];
      exclude?: RegExp | RegExp[];
      modules?: { classNameStrategy?: 'stable' | 'scoped' | 'non-scoped' };
    };

interface TestSession extends Session {
  publisher: Publisher;
  /** Limits which wrappers are served, since in browser mode Vitest listens like a dev server. */
  guard: WrapperGuard;
}

export function isVitest({ plugins }: ResolvedConfig): boolean {
  return plugins.some(({ name }) => /^vitest(?::|$)/.test(name));
}

/**
 * Returns what `test.css` asks for a stylesheet. `names`, the default, compiles it for its class
 * names. `applied` also puts it into the DOM. `skipped` does not compile it.
 */
function treatmentOf(id: string, css: CssOption): 'skipped' | 'names' | 'applied' {
  if (typeof css === 'boolean') return css ? 'applied' : 'skipped';
  const matches = (patterns: RegExp | RegExp[] = []): boolean =>
    [patterns].flat().some((pattern) => id.search(pattern) >= 0);
  return matches(css.exclude) ? 'skipped' : matches(css.include) ? 'applied' : 'names';
}

/**
 * Returns the module for a `?sheet` import of a skipped stylesheet: an empty sheet with made-up
 * class names. Vitest has its own stand-ins for the other forms of import.
 */
function emptySheet(source: SheetSource): string {
  const name = `\`_\${String(name)}_${nameHash(source, {})}\``;
  const classes = source.isScoped ? `new Proxy({}, { get: (_, name) => ${name} })` : '{}';
  return `import { sheets } from ${literal(CLIENT_SPECIFIER)};
export default sheets.define({ id: ${literal(source.id)}, css: "", classes: ${classes} });`;
}

export function vitestPlugins(setup: Setup): Plugin[] {
  let css: CssOption = {};
  let generateScopedName: ModulesOptions['generateScopedName'];
  const sessions = new Map<ResolvedConfig, TestSession>();

  function sessionFor(config: ResolvedConfig): TestSession {
    if (!sessions.has(config)) {
      const isBare = typeof css === 'object' && css.modules?.classNameStrategy === 'non-scoped';
      const session = openSession(config, setup, {
        generateScopedName: isBare ? (name) => name : generateScopedName,
      });
      const guard = new WrapperGuard(config);
      const publisher = new Publisher(session.store, guard.access, false);
      sessions.set(config, { ...session, guard, publisher });
    }
    return sessions.get(config)!;
  }

  const plugin: Plugin & { configureVitest(context: { project: { config: object } }): void } = {
    name: 'styleroots:vitest',
    apply: 'serve',
    enforce: 'pre',
    applyToEnvironment: (environment) => isVitest(environment.getTopLevelConfig()),

    config: {
      // Read the user's `generateScopedName` before Vitest replaces it. Vitest does that to make
      // class names stable, which ours already are.
      order: 'pre',
      handler(config) {
        ({ generateScopedName } = config.css?.modules || {});
      },
    },
    configureVitest({ project }) {
      ({ css = {} } = project.config as { css?: CssOption });
    },

    resolveId: {
      order: 'pre',
      filter: { id: [...MAY_BE_STYLESHEET, WRAPPER_ID] },
      async handler(specifier, importer, options) {
        if (parseWrapperId(specifier)) return specifier;
        // Vite resolves a wrapper's watched files as its imports. Those are resolved ids already.
        if (parseWrapperId(importer)) return specifier === CLIENT_SPECIFIER ? null : specifier;
        const wrapper = await resolveWrapper(this, specifier, importer, options, setup.options);
        if (!wrapper) return null;
        const isOurs = wrapper.form === 'sheet' || treatmentOf(wrapper.id, css) !== 'skipped';
        const { guard } = sessionFor(this.environment.getTopLevelConfig());
        return isOurs && guard.noteImport(wrapper, importer, this.environment)
          ? wrapperId(wrapper)
          : null;
      },
    },

    load: {
      filter: { id: WRAPPER_ID },
      async handler(id) {
        const wrapper = parseWrapperId(id);
        if (!wrapper) return null;
        const config = this.environment.getTopLevelConfig();
        const { store, host, guard, publisher } = sessionFor(config);
        if (!guard.permits(wrapper)) return null;
        const source = sourceFor(wrapper, store);
        const treatment = treatmentOf(wrapper.id, css);
        if (treatment === 'skipped') return emptySheet(source);
        const applies = treatment === 'applied';
        if (wrapper.form === 'apply' && !source.isScoped && !applies) return 'export {};';

        host.enter(this, source);
        const sheet = await compileWatched(this, store, source);
        const { exportMode } = setup.options;
        const published = publisher.publish(sheet, config.base);
        return wrapperCode(wrapper, sheet, published, { exportMode, applies });
      },
    },

    async closeBundle() {
      if (this.environment.name !== 'client') return;
      await sessions.get(this.environment.getTopLevelConfig())?.store.close();
    },
  };
  const groups = groupPlugin((environment) => {
    const config = environment.getTopLevelConfig();
    if (!isVitest(config)) return undefined;
    const idOf = (wrapper: Wrapper): string => sourceFor(wrapper, sessionFor(config).store).id;
    return { idOf, pageModule: clientModule('live/test-page.js') };
  });
  return [groups, plugin];
}

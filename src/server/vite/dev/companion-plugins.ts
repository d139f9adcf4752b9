import path from 'node:path';
import type { DevEnvironment, Environment, EnvironmentModuleNode, Plugin } from 'vite';
import { literal } from '../../emit/sheet-module.ts';
import { recordOf } from '../../http/page-module.ts';
import { type Companion, MAY_BE_COMPANION, parseCompanionId } from '../companions.ts';
import { withoutMap } from '../edits.ts';
import { splitId } from '../requests.ts';
import { toViteError } from '../session.ts';
import { wrapperId } from './ids.ts';
import type { DevServer } from './server.ts';
import { cssConstant } from './wrapper-code.ts';

/** What Vite makes of a stylesheet. */
function moduleCode(id: string, { form }: Companion, css: string, { config }: Environment): string {
  if (form === 'direct') return css;
  if (form === 'inline') return `export default ${literal(css)};`;
  if (config.consumer === 'server') return 'export {};';
  return `import { updateStyle, removeStyle } from ${literal(path.posix.join(config.base, '@vite/client'))};
const __vite__id = ${literal(id)}
${cssConstant(css)}updateStyle(__vite__id, __vite__css);
import.meta.hot.accept();
import.meta.hot.prune(() => removeStyle(__vite__id));`;
}

/** Some frameworks reload the page for a module that only the server has. */
async function showToClient(
  { id, url }: EnvironmentModuleNode,
  { client }: DevServer,
): Promise<void> {
  const { moduleGraph } = client;
  const wrapper = wrapperId({ ...parseCompanionId(id)!.request, form: 'apply' });
  const isInPage =
    moduleGraph.getModuleById(wrapper) ?? moduleGraph.getModulesByFile(splitId(id!)[0])?.size;
  if (isInPage) await moduleGraph.ensureEntryFromUrl(url);
}

/**
 * Serves companions. The compiler has already run PostCSS and the other plugins over a sheet, so
 * its text enters after Vite's PostCSS, and what later plugins make of it is set aside.
 */
export function companionPlugins(
  serverOf: (environment: Environment) => DevServer | undefined,
): Plugin[] {
  const filter = { id: MAY_BE_COMPANION };
  const texts = new WeakMap<Environment, Map<string, string>>();
  const textsIn = (environment: Environment): Map<string, string> =>
    texts.get(environment) ?? texts.set(environment, new Map()).get(environment)!;

  const css: Plugin = {
    name: 'styleroots:companions',
    apply: 'serve',
    load: {
      order: 'pre',
      filter,
      async handler(id) {
        const [server, companion] = [serverOf(this.environment), parseCompanionId(id)];
        if (!server || !companion || !server.guard.permitsCompanion(companion.request)) return null;
        const source = server.sourceFor(companion.request);
        const environment = this.environment as DevEnvironment;
        const module = environment.moduleGraph.getModuleById(id);
        // Frameworks compare this with the files that they link themselves. A CSS Module's name
        // would send them looking for what Vite has made of one.
        if (module && !source.request && !source.isScoped) module.file = companion.request.id;
        const sheet = await server
          .watchedSheet(this, source)
          .catch((error: unknown) => Promise.reject(toViteError(error)));
        const isGroupOnly = server.groupOnly.decideFor(id, environment, companion.request);
        textsIn(environment).set(id, isGroupOnly ? '' : recordOf(server.publish(sheet)).css);
        return withoutMap('');
      },
    },
    transform: {
      filter,
      handler(_code, id) {
        const text = textsIn(this.environment).get(id);
        return text === undefined ? null : withoutMap(text);
      },
    },

    // Frameworks tell an edit of styles by the ids of the changed modules, and a watched file has none.
    hotUpdate: {
      order: 'pre',
      async handler({ modules }) {
        const server = serverOf(this.environment);
        if (!server || this.environment.config.consumer !== 'server') return undefined;
        const watchers = modules.flatMap(({ id, importers }) => (id ? [] : [...importers]));
        const companions = watchers.filter(({ id }) => parseCompanionId(id));
        await Promise.all(companions.map((each) => showToClient(each, server)));
        return [...new Set([...modules, ...companions])];
      },
    },
  };

  const code: Plugin = {
    name: 'styleroots:companion-code',
    apply: 'serve',
    enforce: 'post',
    transform: {
      filter,
      handler(_code, id) {
        const text = textsIn(this.environment).get(id);
        if (text === undefined) return null;
        return withoutMap(moduleCode(id, parseCompanionId(id)!, text, this.environment));
      },
    },
  };
  return [css, code];
}

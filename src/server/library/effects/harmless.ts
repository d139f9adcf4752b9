// Lists the functions whose calls may safely be dropped when their result is unused.

const GLOBALS =
  /^(?:(?:Weak)?(?:Map|Set)|Symbol(?:\.for)?|String|Number|Boolean|BigInt|RegExp|Date(?:\.now)?|URL(?:SearchParams)?|\w*Error|Event(?:Target)?|CSSStyleSheet|Text(?:En|De)coder|Array(?:\.isArray|\.of)?|(?:Math|Intl|Number|JSON)\.\w+|Promise\.resolve|Object\.(?:create|entries|freeze|fromEntries|keys|values|is|hasOwn|get\w+)|parse(?:Int|Float)|(?:en|de)codeURI(?:Component)?)$/;

/** For each package, the functions that modules call at their top level to define components. */
const EXPORTS: [source: RegExp, names: RegExp][] = [
  [/^p?react(?:\/|$)/, /^(?:forwardRef|memo|lazy|create(?:Context|Element|Ref)|h|jsxs?|jsxDEV)$/],
  [
    /^vue$/,
    /^(?:define\w*(?:Component|Element)|ref|shallowRef|reactive|computed|markRaw|h|create\w*VNode)$/,
  ],
  [/^svelte\/internal\//, /^(?:from_\w+|(?:ns_)?template|delegate|add_locations)$/],
  [/^solid-js(?:\/web)?$/, /^(?:template|delegateEvents|createContext|lazy)$/],
  [/^lit(?:-html|-element)?(?:\/|$)/, /^(?:css|html|svg|unsafeCSS|directive)$/],
  [/^styleroots\/lit$/, /^withSheets$/],
  [/^(?:clsx|classnames|class-variance-authority)$/, /^(?:default|clsx|cva|cx)$/],
];

/**
 * Modules that Svelte's compiler imports into each component, and that serve only that component.
 */
const SUPPORT_MODULES = /^svelte\/internal\//;

/** Methods of arrays and strings that leave them as they are. */
const READING_METHODS =
  /^(?:at|concat|entries|every|filter|find\w*|flat|flatMap|includes|indexOf|join|keys|map|pad(?:Start|End)|reduce|repeat|replace(?:All)?|slice|some|split|to[A-Z]\w+|trim\w*|values)$/;

export const isHarmlessGlobal = (name: string): boolean => GLOBALS.test(name);

export const isHarmlessExport = (source: string, name: string): boolean =>
  EXPORTS.some(([sources, names]) => sources.test(source) && names.test(name));

export const isHarmlessModule = (source: string): boolean => SUPPORT_MODULES.test(source);

export const isReadingMethod = (name: string): boolean => READING_METHODS.test(name);

import { init, parse } from 'es-module-lexer';

/** What a module's code imports. A specifier that it also imports statically is not among the lazy ones. */
export async function specifiersIn(code: string): Promise<{ static: string[]; lazy: string[] }> {
  await init();
  const found = { static: new Set<string>(), lazy: new Set<string>() };
  try {
    for (const { type, specifier } of parse(code)[0])
      if (specifier) found[type === 'dynamic' ? 'lazy' : 'static'].add(specifier);
  } catch {
    // Vite reports code that is not JavaScript.
  }
  return {
    static: [...found.static],
    lazy: [...found.lazy].filter((each) => !found.static.has(each)),
  };
}

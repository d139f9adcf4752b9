import { init, parse } from 'es-module-lexer';

/**
 * Lists the specifiers that a module imports. One that is imported both statically and through
 * `import()` counts as static.
 */
export async function specifiersIn(code: string): Promise<{ static: string[]; lazy: string[] }> {
  await init();
  const found = { static: new Set<string>(), lazy: new Set<string>() };
  try {
    for (const { type, specifier } of parse(code)[0])
      if (specifier) found[type === 'dynamic' ? 'lazy' : 'static'].add(specifier);
  } catch {
    // Leave the syntax error for Vite to report.
  }
  return {
    static: [...found.static],
    lazy: [...found.lazy].filter((each) => !found.static.has(each)),
  };
}

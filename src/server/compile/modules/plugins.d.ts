declare module 'postcss-modules-values' {
  const plugin: import('postcss').PluginCreator<never>;
  export default plugin;
}
declare module 'postcss-modules-extract-imports' {
  const plugin: import('postcss').PluginCreator<never>;
  export default plugin;
}
declare module 'postcss-modules-local-by-default' {
  const plugin: import('postcss').PluginCreator<{ mode: string }>;
  export default plugin;
}
declare module 'postcss-modules-scope' {
  const plugin: import('postcss').PluginCreator<{
    generateScopedName(name: string, file: string, css: string): string;
    exportGlobals?: boolean;
  }>;
  export default plugin;
}

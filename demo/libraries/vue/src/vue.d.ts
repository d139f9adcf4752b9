// Plain tsc cannot read a component, so each index.ts states the type of its own.
declare module '*.vue' {
  const component: unknown;
  export default component;
}

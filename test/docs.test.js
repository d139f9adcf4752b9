import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { run, startNode } from './support/command.js';
import { CHECKOUT, createProject } from './support/project.js';

const PAGES = globSync(['*.md', 'docs/**/*.md', 'examples/*/README.md'], { cwd: CHECKOUT });
/** The guides and the example projects have tests that run them. */
const REFERENCE = globSync(['README.md', 'docs/*.md'], { cwd: CHECKOUT });
const read = (page) => readFileSync(join(CHECKOUT, page), 'utf8');

/** What the examples take from their surroundings. */
const CONTEXT = `
declare module 'express' {
  export default function express(): typeof app;
}
declare module 'react-dom/client';
declare const app: {
  use(handler: import('styleroots').StyleServer['middleware']): void;
  get(path: string, handler: (req: unknown, res: { send(html: string): void }) => void): void;
  listen(port: number): import('node:http').Server;
};
declare const styles: import('styleroots').StyleServer;
declare const styleroots: typeof import('styleroots/vite').default;
declare const library: typeof import('styleroots/library').library;
declare const createStyleServer: typeof import('styleroots').createStyleServer;
declare const createThemes: typeof import('styleroots/themes').createThemes;
declare const styleRoots: typeof import('styleroots/client').styleRoots;
declare const shadowRoot: ShadowRoot, host: HTMLElement, iframe: HTMLIFrameElement, nonce: string;
`;

test('the examples type-check', async () => {
  const examples = REFERENCE.flatMap((page) =>
    [...read(page).matchAll(/^```([jt]sx?)\n(.*?)^```/gms)].map(([, language, code], index) => [
      `${page.replace(/\W/g, '_')}_${index}.${language}`,
      `${code}\nexport {};`,
    ]),
  );
  const compilerOptions = {
    allowJs: true,
    checkJs: true,
    noEmit: true,
    strict: false,
    skipLibCheck: true,
    module: 'preserve',
    target: 'es2022',
    jsx: 'react-jsx',
    types: ['node', 'styleroots/types'],
  };
  const project = createProject(
    {
      ...Object.fromEntries(examples),
      'context.d.ts': CONTEXT,
      'widget.d.ts': 'export function Widget(): null; export function render(root: Node): void;',
      'card.module.scss': '.card { top: 0 }',
      'tsconfig.json': JSON.stringify({ compilerOptions }),
    },
    {
      packages: [
        'styleroots',
        '@types',
        'vite',
        'lit',
        'hono',
        '@vitejs',
        'unplugin-vue-components',
      ],
    },
  );
  await run(project, 'types');
  const { stdout } = await startNode(project.root, [
    join(CHECKOUT, 'node_modules/typescript/bin/tsc'),
  ]).ended;
  expect(examples.length).toBeGreaterThan(15);
  expect(stdout).toBe('');
});

test('each link leads to a file and a heading', () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, text]) =>
      text
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(
      ([link, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        const isThere =
          existsSync(join(CHECKOUT, target)) && (!anchor || anchorsOf(target).includes(anchor));
        return isThere ? [] : `${page}: ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
});

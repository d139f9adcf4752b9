import postcss from 'postcss';
import { createProject } from './project.js';
import { createStyles } from './server.js';

/** Every declaration with its selectors and at-rules, so that layout and comments do not count. */
export function rulesOf(css) {
  const rules = [];
  postcss.parse(css).walk((node) => {
    if (node.type !== 'decl' && !(node.type === 'atrule' && !node.nodes)) return;
    if (node.name === 'charset') return;
    // PostCSS keeps the star or underscore of a hack apart from the name.
    const parts = [(node.raws.before ?? '').trim() + node.toString()];
    for (let outer = node.parent; outer.type !== 'root'; outer = outer.parent) {
      parts.unshift(outer.selector ?? `@${outer.name} ${outer.params}`);
    }
    rules.push(parts.join(' | ').replace(/\s+/g, ' ').replace(/: /g, ':'));
  });
  return rules;
}

/** Compiles the first of `files` in a project of its own. */
export async function compileFirst(files, options, projectOptions) {
  const project = createProject(files, projectOptions);
  const styles = createStyles(project, options);
  return { project, styles, ...(await styles.compile(Object.keys(files)[0])) };
}

/** The error from compiling the first of `files`, with `file` relative to the project. */
export async function failureOf(files, options, projectOptions) {
  const project = createProject(files, projectOptions);
  const error = await createStyles(project, options)
    .compile(Object.keys(files)[0])
    .then(
      () => Promise.reject(new Error('It compiled.')),
      (thrown) => thrown,
    );
  const { name, code, reason, line, column, frame } = error;
  const file = error.file.slice(project.root.length + 1);
  return { name, code, reason, file, line, column, frame };
}

export function recordingLogger() {
  const lines = { info: [], warn: [], error: [] };
  const methods = Object.keys(lines).map((level) => [level, (text) => lines[level].push(text)]);
  return { lines, ...Object.fromEntries(methods) };
}

/** A one-pixel image whose bytes depend on `colour`. */
export const svg = (colour) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"><path fill="${colour}" d="M0 0h1v1H0z"/></svg>`;

import { skeletonOf } from '../read/skeleton.ts';

export interface Load {
  url: string;
  as: 'use' | 'import';
}

/** What can be told of a Sass file without running it. Every flag errs towards true. */
export interface Outline {
  loads: Load[];
  /** It could change or see what other sheets share, or it does something that is not understood. */
  isUnsafe: boolean;
  hasExtend: boolean;
  hasPlaceholder: boolean;
  /** It has `@use … as *`, so its assignments may land in another module. */
  usesStar: boolean;
  /** Global variables that it assigns, with `-` for `_`. */
  assigned: string[];
  /** Sass moves such a comment in front of the module's CSS, but only on the first load. */
  hasCommentBeforeUse: boolean;
  /** It has a rule or an `@include` outside any mixin. */
  mayEmitCss: boolean;
}

// Sought in the whole source, since interpolation can call functions from strings and comments.
const UNSAFE_CALL = /load[-_]css|unique[-_]id|\brandom\s*\(|get[-_]function\s*\([^)]*random/;
const UNSAFE_CODE = /!\s*global|@debug|@import.*#\{|[@!$][\w-]*\\|@#\{|\\.[\w-]*\(|\/\//;
/** Sass takes `//` for text in these, where the skeleton takes it for a comment. */
const VERBATIM = /^(--|@-moz-document|@supports)|(expression|element|progid:[\w.]*)\(/i;
const CONTROL_FLOW = /^@(if|else|each|for|while)\b/;
const QUOTED = /"\s*"|'\s*'/g;

export function scanSass(source: string, language: string): Outline {
  const { code, comments } = skeletonOf(source, language !== 'css', language === 'sass');
  const outline: Outline = {
    loads: [],
    // The indented syntax has no braces to go by.
    isUnsafe: language === 'sass' || UNSAFE_CALL.test(source) || UNSAFE_CODE.test(code),
    hasExtend: code.includes('@extend'),
    hasPlaceholder: /%[\p{L}_#-]/u.test(code),
    usesStar: false,
    assigned: [],
    hasCommentBeforeUse: false,
    mayEmitCss: language === 'sass' && /^[^\s$@=%/]/m.test(code),
  };
  if (language === 'sass') return { ...outline, loads: indentedLoads(source, code) };
  const firstLoudComment = comments.find((comment) => comment.isLoud)?.start ?? Infinity;

  for (const { text, start, opensBlock, isGlobal } of statementsOf(code)) {
    const rule = /^@(use|forward|import)(?![\w-])/i.exec(text)?.[1];
    if (rule) {
      const urls = [...text.matchAll(QUOTED)].map(({ index, 0: quoted }) =>
        source.slice(start + index + 1, start + index + quoted.length - 1),
      );
      const rest = text.slice(rule.length + 1).replace(QUOTED, '');
      if (rule === 'use' || rule === 'forward') {
        outline.usesStar ||= /as\s*\*/.test(rest) && rule === 'use';
        outline.isUnsafe ||= rest.includes('(');
        outline.hasCommentBeforeUse ||= firstLoudComment < start;
        urls.length = Math.min(urls.length, 1);
      } else {
        const isPlainCss =
          /[^\s,]/.test(rest) || urls.some((url) => /\.css$|^(https?:)?\/\//.test(url));
        outline.isUnsafe ||= isPlainCss || language === 'css' || rule !== 'import';
      }
      outline.isUnsafe ||= urls.length === 0 || urls.some((url) => /[\\#%?]/.test(url));
      for (const url of urls) {
        if (!url.startsWith('sass:'))
          outline.loads.push({ url, as: rule === 'import' ? rule : 'use' });
      }
      continue;
    }
    if (VERBATIM.test(text)) {
      const end = start + text.length;
      outline.isUnsafe ||=
        (opensBlock && text.startsWith('--')) ||
        comments.some((each) => !each.isLoud && start < each.start && each.start < end);
    }
    const [, namespace, variable] = /^([^\s.:$()]+\.)?\$([^\s:]+)\s*:/.exec(text) ?? [];
    if (namespace) outline.isUnsafe = true;
    else if (variable && isGlobal) outline.assigned.push(variable.replaceAll('_', '-'));
    else if (isGlobal && !CONTROL_FLOW.test(text) && !/^(@mixin|@function|%)/.test(text)) {
      outline.mayEmitCss ||= opensBlock || text.startsWith('@include');
    }
  }
  return outline;
}

/** Only for the limit on chains and for `quietDeps`: such a file is always compiled alone. */
function indentedLoads(source: string, code: string): Load[] {
  const rules = code.matchAll(/^([ \t]*@(use|forward|import)[ \t]+["']?)( *)([^\s"',]*)/gm);
  return [...rules].flatMap(({ index, 1: head, 2: rule, 3: quoted, 4: bare }) => {
    const start = index + head!.length;
    const url = source.slice(start, start + (quoted || bare)!.length);
    return url.startsWith('sass:') ? [] : { url, as: rule === 'import' ? rule : 'use' };
  });
}

interface Statement {
  text: string;
  start: number;
  opensBlock: boolean;
  /** Inside nothing but control flow, where an assignment reaches global variables. */
  isGlobal: boolean;
}

function* statementsOf(code: string): Generator<Statement> {
  const outerIsGlobal: boolean[] = [];
  let isGlobal = true;
  let interpolations = 0;
  let from = 0;
  for (const { 0: mark, index } of `${code};`.matchAll(/#\{|[{};]/g)) {
    if (mark === '#{') interpolations++;
    else if (interpolations > 0) interpolations -= Number(mark === '}');
    else {
      const text = code.slice(from, index).trimStart();
      if (text) yield { text, start: index - text.length, opensBlock: mark === '{', isGlobal };
      from = index + 1;
      if (mark === '{') {
        outerIsGlobal.push(isGlobal);
        isGlobal &&= CONTROL_FLOW.test(text);
      } else if (mark === '}') isGlobal = outerIsGlobal.pop() ?? true;
    }
  }
}

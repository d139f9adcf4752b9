import type { MessagePort } from 'node:worker_threads';
import type * as Sass from 'sass-embedded';

export interface WorkerData {
  file: string;
  replies: MessagePort;
  signal: Int32Array;
}

export interface Task {
  source: string;
  options: unknown;
}

/** What a thread posts when its run has ended. */
export interface Outcome {
  result?: unknown;
  error?: unknown;
  busyMs?: number;
}

/** Asks the main thread to call the function that was packed with this number. */
export interface Call {
  id: number;
  args: unknown;
}

// oxlint-disable-next-line typescript/no-explicit-any -- The shapes differ between versions of Sass.
type Untyped = any;
type Fields = Record<string, Untyped>;
type Packed = [kind: string, content: Untyped];

const CHANNELS: [RegExp, string[]][] = [
  [/^hsl/, ['hue', 'saturation', 'lightness']],
  [/^hwb/, ['hue', 'whiteness', 'blackness']],
  [/lab$/, ['lightness', 'a', 'b']],
  [/lch$/, ['lightness', 'chroma', 'hue']],
  [/^xyz/, ['x', 'y', 'z']],
  [/(?:)/, ['red', 'green', 'blue']],
];

/** For each of Sass's classes: the arguments that make an equal instance. */
const ARGUMENTS: Record<string, (value: Fields) => unknown[]> = {
  SassString: ({ text, hasQuotes }) => [text, { quotes: hasQuotes }],
  SassNumber: ({ value, numeratorUnits: above, denominatorUnits: below }) => [
    value,
    { numeratorUnits: [...above], denominatorUnits: [...below] },
  ],
  SassColor(color) {
    const { space, alpha } = color;
    // Before Sass 1.79 there are no colour spaces.
    if (!space) return [{ red: color.red, green: color.green, blue: color.blue, alpha }];
    const names = CHANNELS.find(([pattern]) => pattern.test(space))![1];
    const channels = names.map((name, index) => [name, color.channelsOrNull.get(index)]);
    return [{ space, alpha, ...Object.fromEntries(channels) }];
  },
  SassArgumentList: (list) => [[...list.asList], Object.fromEntries(list.keywords), list.separator],
  SassList: (list) => [[...list.asList], { separator: list.separator, brackets: list.hasBrackets }],
  SassMap: ({ contents }) => [...contents],
  SassCalculation: ({ name, arguments: all }) => [name, ...all],
  CalculationOperation: ({ operator, left, right }) => [operator, left, right],
  CalculationInterpolation: ({ value }) => [value],
  Version: ({ major, minor, patch }) => [major, minor, patch],
};
const CONSTANTS = ['sassTrue', 'sassFalse', 'sassNull'];
/**
 * The fields that are copied from instances of other classes: spans, importers' contexts and
 * results, deprecations.
 */
const KNOWN_FIELDS = [
  'url start end text context offset line column',
  'fromImport containingUrl contents syntax sourceMapUrl',
  'id status',
].flatMap((names) => names.split(' '));

/** Packs options, callbacks' arguments and results for `postMessage`, and unpacks them, for one run. */
export class ThreadCodec {
  readonly #sass: () => Fields;
  readonly #callOther?: (call: Call) => unknown;
  /** Values that cannot be copied. They stay on this thread, and the other gets their index. */
  readonly #kept: unknown[] = [];
  readonly #standIns = new Map<unknown, number>();

  constructor(sass: () => typeof Sass, callOther?: (call: Call) => unknown) {
    this.#sass = sass;
    this.#callOther = callOther;
  }

  call(id: number, args: unknown): unknown {
    return (this.#kept[id] as (...args: unknown[]) => unknown)(...(this.unpack(args) as unknown[]));
  }

  pack = (value: Untyped): unknown => {
    if (Object(value) !== value) return value;
    if (this.#standIns.has(value)) return ['returned', this.#standIns.get(value)];
    if (typeof value === 'function') return ['function', this.#kept.push(value) - 1];
    if (value instanceof URL) return ['url', value.href];
    if (Array.isArray(value)) return ['array', [...value].map(this.pack)];
    let keys = Object.keys(value);
    if (Object.getPrototypeOf(value) !== Object.prototype) {
      const sass = this.#sass();
      const constant = CONSTANTS.find((name) => sass[name] === value);
      const kind = Object.keys(ARGUMENTS).find((name) => sass[name] && value instanceof sass[name]);
      if (constant) return ['constant', constant];
      if (kind) return [kind, this.pack(ARGUMENTS[kind]!(value))];
      if (value instanceof sass.Value) return ['kept', this.#kept.push(value) - 1];
      keys = KNOWN_FIELDS.filter((key) => key in value);
    }
    return ['object', keys.map((key) => [key, this.pack(value[key])])];
  };

  unpack = (packed: unknown): unknown => {
    if (!Array.isArray(packed)) return packed;
    const [kind, content] = packed as Packed;
    switch (kind) {
      case 'url':
        return new URL(content);
      case 'array':
        return content.map(this.unpack);
      case 'object':
        return Object.fromEntries(content.map(([key, each]: Packed) => [key, this.unpack(each)]));
      case 'function':
        return (...args: unknown[]) =>
          this.unpack(this.#callOther!({ id: content, args: this.pack(args) }));
      case 'returned':
        return this.#kept[content];
      case 'kept': {
        const standIn = {};
        this.#standIns.set(standIn, content);
        return standIn;
      }
    }
    const sass = this.#sass();
    if (kind === 'constant') return sass[content];
    const args = this.unpack(content) as Untyped[];
    if (kind === 'SassMap') return new sass.SassMap(new sass.SassMap().contents.merge(args));
    if (kind !== 'SassCalculation') return new sass[kind](...args);
    const [name, ...rest] = args;
    return name === 'min' || name === 'max' ? sass[kind][name](rest) : sass[kind][name](...rest);
  };
}

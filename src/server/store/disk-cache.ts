import { setTimeout as delay, setImmediate } from 'node:timers/promises';
import type { Compiler } from '../compile/compiler.ts';
import { digest } from '../compile/support/hash.ts';
import type { Inputs, Question } from '../compile/read/inputs.ts';
import { isGlobalByPath } from '../compile/modules/names.ts';
import { displayPath } from '../compile/support/paths.ts';
import { sassPathFolders } from '../compile/resolve/resolver.ts';
import { importersOf } from '../compile/sass/finder.ts';
import type { Preprocessed } from '../compile/sass/index.ts';
import type { CompileSettings } from '../compile/settings.ts';
import type { SheetSource } from '../compile/read/source.ts';
import type { Processed, Reusable, Unit } from '../compile/link/unit.ts';
import { themesOf } from '../compile/themes/options.ts';
import { CacheFolder } from './cache-folder.ts';
import { fingerprint, toolVersions } from './fingerprint.ts';
import { Portable, type StoredInputs } from './portable.ts';

/** Raise it when the shape of an entry, or the output of a step, changes between releases. */
const FORMAT = 7;
/**
 * Returns the delay before writing. It lets pages show the sheets first, but is kept short, because
 * Ctrl-C ends Vite with no chance to write.
 */
const writeDelay = (sheets: number): number => Math.min(100 + 15 * sheets, 2000);

interface StoredUnit {
  text?: string;
  preprocessed: Preprocessed;
  preprocessInputs: StoredPart;
  /**
   * Stored, like `processKey`, only if the steps after Sass could be fingerprinted. `css` is left
   * out if they did not change it.
   */
  processed?: Omit<Processed, 'css'> & { css?: string };
  processInputs?: StoredPart;
  processKey?: string;
}

/** A stored `Inputs` record, or the key of a large one, which is stored once for many sheets. */
type StoredPart = (StoredInputs & { parts: StoredPart[] }) | string;
/** A record whose JSON has this many characters, with its parts, gets an entry of its own. */
const SHARED_PART_SIZE = 2000;
/**
 * Retries allow time for a virus scanner to release a file, or another process to finish a write.
 */
const MAX_FAILED_WRITES = 20;

/**
 * Keeps compiled units on disk between runs. An entry is used only while the options, the tools'
 * versions and all its inputs are unchanged.
 */
export class DiskCache {
  readonly #folder: CacheFolder;
  readonly #path: string;
  readonly #settings: CompileSettings;
  readonly #compiler: Compiler;
  readonly #portable: Portable;
  readonly #warn: (text: string) => void;
  readonly #pending = new Map<string, Unit>();
  readonly #sharedParts = new Map<string, Promise<Inputs | undefined>>();
  readonly #answers = new Map<string, Promise<string>>();
  #diskVersion = 0;
  readonly #storedParts = new WeakMap<Inputs, StoredPart>();
  /** The keys of the shared records already written. Sheets with the same loads have equal ones. */
  readonly #writtenParts = new Set<string>();
  /** The results that were read from the disk, and so need no writing. */
  readonly #onDisk = new WeakMap<Processed, Preprocessed>();
  #keys?: Promise<{ preprocess?: string; process?: string }>;
  #timer?: NodeJS.Timeout;
  #writing = Promise.resolve();
  #failedWrites = 0;
  #isBroken = false;

  constructor(
    folder: string,
    settings: CompileSettings,
    compiler: Compiler,
    warn: (text: string) => void,
  ) {
    this.#folder = new CacheFolder((this.#path = folder));
    this.#settings = settings;
    this.#compiler = compiler;
    this.#portable = new Portable(settings.root);
    this.#warn = warn;
  }

  async read(source: SheetSource, inputs: Inputs): Promise<Reusable | undefined> {
    const { sassThemes } = this.#settings;
    const first = await this.#readUnit(source, 0, inputs);
    if (!first || !sassThemes) return first;
    const themes: Reusable['themes'] = [first];
    while (themes.length < themesOf(sassThemes).length)
      themes.push(await this.#readUnit(source, themes.length, inputs));
    return { ...first, themes };
  }

  async #readUnit(
    source: SheetSource,
    theme: number,
    inputs: Inputs,
  ): Promise<Reusable | undefined> {
    const key = await this.#keyOf(source, theme);
    const text = key && this.#folder.read(key);
    if (!text) return undefined;
    try {
      const stored = JSON.parse(text) as StoredUnit;
      const preprocessInputs = await this.#restore(stored.preprocessInputs, inputs);
      if (!preprocessInputs) return undefined;
      const { processKey, processInputs } = stored;
      const preprocessed = this.#portable.restorePaths(stored.preprocessed);
      const processed = this.#portable.restorePaths(stored.processed);
      const isSameProcess = processKey && processKey === (await this.#processKeyOf(source));
      const restored =
        isSameProcess && processInputs ? await this.#restore(processInputs, inputs) : undefined;
      const whole = restored && processed && { css: preprocessed.css, ...processed };
      if (whole) this.#onDisk.set(whole, preprocessed);
      return {
        text: stored.text,
        preprocessed,
        preprocessInputs,
        processed: whole,
        processInputs: restored,
      };
    } catch {
      // The entry names a file that is now denied, or a user's function has thrown. It counts as a
      // miss, and the compilation reports the error.
      return undefined;
    }
  }

  write(unit: Unit): void {
    if (this.#isBroken) return;
    this.#pending.set(unit.source.key, unit);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#flush(), writeDelay(this.#pending.size)).unref();
  }

  close(): Promise<void> {
    clearTimeout(this.#timer);
    return this.#flush();
  }

  #flush(): Promise<void> {
    return (this.#writing = this.#writing.then(async () => {
      for (const [key, unit] of this.#pending) {
        this.#pending.delete(key);
        if (!this.#isBroken)
          await this.#writeThemes(unit).catch((error) => this.#onFailure(error, unit));
        await setImmediate();
      }
    }));
  }

  /**
   * Retries a write that may have met a lock, and otherwise turns writing off with a warning. On
   * Windows, a write fails for as long as another program has the file open.
   */
  async #onFailure({ code = '' }: NodeJS.ErrnoException, unit: Unit): Promise<void> {
    if (/^E(PERM|ACCES|BUSY)$/.test(code) && ++this.#failedWrites < MAX_FAILED_WRITES) {
      await delay(this.#failedWrites * 2);
      if (!this.#pending.has(unit.source.key)) this.#pending.set(unit.source.key, unit);
      return;
    }
    this.#isBroken = true;
    this.#warn(
      `Cannot write to ${displayPath(this.#path)} (${code}). Going on without the disk cache.`,
    );
  }

  /** Writes each theme's unit as an entry of its own. They are merged again after reading. */
  async #writeThemes(unit: Unit): Promise<void> {
    for (const [theme, each] of (unit.themes ?? [unit]).entries()) {
      if (this.#onDisk.get(each.processed) === each.preprocessed) continue;
      await this.#writeUnit(each, await this.#keyOf(unit.source, theme));
    }
  }

  async #writeUnit(unit: Unit, key: string | undefined): Promise<void> {
    const { source, text, preprocessed, preprocessInputs, processed, processInputs } = unit;
    // A unit with warnings about encodings or letter case is not stored. Those come from reading
    // the files, which a cache hit skips, so they would be lost.
    const parts = [...processInputs.flatten(preprocessInputs.flatten())];
    if (!key || parts.some((part) => part.warnings.size > 0)) return;
    const stored: StoredUnit = {
      text,
      preprocessed: this.#portable.storePaths(preprocessed),
      preprocessInputs: await this.#store(preprocessInputs),
    };
    const processKey = await this.#processKeyOf(source);
    if (processKey)
      Object.assign(stored, {
        processKey,
        processed: this.#portable.storePaths({
          ...processed,
          css: processed.css === preprocessed.css ? undefined : processed.css,
        }),
        processInputs: await this.#store(processInputs),
      });
    await this.#folder.write(key, JSON.stringify(stored));
    this.#failedWrites = 0;
  }

  async #store(inputs: Inputs): Promise<StoredPart> {
    let stored = this.#storedParts.get(inputs);
    if (stored) return stored;
    const parts: StoredPart[] = [];
    for (const part of inputs.parts) parts.push(await this.#store(part));
    stored = { ...this.#portable.storeInputs(inputs), parts };
    const text = JSON.stringify(stored);
    if (text.length >= SHARED_PART_SIZE) {
      stored = digest(text);
      if (!this.#writtenParts.has(stored)) await this.#folder.write(stored, text);
      this.#writtenParts.add(stored);
    }
    this.#storedParts.set(inputs, stored);
    return stored;
  }

  /** Rebuilds a stored `Inputs`. Returns nothing if any of its files or answers has changed. */
  async #restore(stored: StoredPart, like: Inputs): Promise<Inputs | undefined> {
    if (typeof stored === 'string') {
      const text = this.#sharedParts.has(stored) ? undefined : this.#folder.read(stored);
      if (text) this.#sharedParts.set(stored, this.#restore(JSON.parse(text) as StoredPart, like));
      return this.#sharedParts.get(stored);
    }
    const inputs = like.blank();
    if (!this.#portable.restoreInputs(stored, inputs)) return undefined;
    for (const { answer, ...question } of inputs.answers)
      if ((await this.#ask(question, like)) !== answer) return undefined;
    for (const each of stored.parts) {
      const part = await this.#restore(each, like);
      if (!part) return undefined;
      inputs.include(part);
    }
    return inputs;
  }

  /**
   * Calls `Compiler.answer` once for each question until the disk changes, as sheets share many.
   */
  #ask(question: Question, { diskVersion }: Inputs): Promise<string> {
    if (diskVersion !== this.#diskVersion) this.#answers.clear();
    this.#diskVersion = diskVersion;
    const key = JSON.stringify(question);
    if (!this.#answers.has(key)) this.#answers.set(key, this.#compiler.answer(question));
    return this.#answers.get(key)!;
  }

  async #keyOf(source: SheetSource, theme: number): Promise<string | undefined> {
    const { root, sassThemes } = this.#settings;
    const { preprocess } = await this.#fingerprints();
    const isBuiltInLanguage = ['css', 'scss', 'sass'].includes(source.language);
    if (!preprocess || !isBuiltInLanguage) return undefined;
    return digest(
      JSON.stringify([
        preprocess,
        this.#portable.toStored(source.file),
        source.id,
        source.language,
        source.isScoped,
        ...(theme > 0 ? [theme, fingerprint(sassThemes!.files, root)] : []),
      ]),
    );
  }

  async #processKeyOf(source: SheetSource): Promise<string | undefined> {
    const { host, modules } = this.#settings;
    if (host?.mayTransform(source, 'compiled') || host?.mayTransform(source, 'processed'))
      return undefined;
    const { process } = await this.#fingerprints();
    // `globalModulePaths` tests the absolute path, so its result may change when the project moves.
    return process && `${process}:${isGlobalByPath(source.file, modules || {})}`;
  }

  #fingerprints(): Promise<{ preprocess?: string; process?: string }> {
    const { root, aliases, sass, modules, transformer, lightningcss, publicDir } = this.#settings;
    const { localsConvention: _later, getJSON: _alsoLater, ...scoping } = modules || {};
    // Sass's functions cannot be fingerprinted, so only their presence is. What the importers and
    // `additionalData` return is checked for each sheet, in `#restore`.
    const plainSass = Object.values(sass).map(({ additionalData, logger, ...options }) => ({
      ...options,
      additionalData: typeof additionalData === 'function' || additionalData,
      importers: importersOf(options).map((each) => !each.findFileUrl),
      logger: [!logger?.warn, !logger?.debug],
    }));
    return (this.#keys ??= this.#compiler.postcssOptions().then(
      (postcss) => ({
        preprocess: fingerprint(
          [FORMAT, toolVersions(root), aliases, sassPathFolders(), plainSass],
          root,
        ),
        process: fingerprint(
          [postcss, modules && scoping, transformer, lightningcss, publicDir],
          root,
        ),
      }),
      () => ({}),
    ));
  }
}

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
/** Writing waits until pages have shown the sheets, and no longer: Ctrl-C ends Vite with no notice. */
const writeDelay = (sheets: number): number => Math.min(100 + 15 * sheets, 2000);

interface StoredUnit {
  text?: string;
  preprocessed: Preprocessed;
  preprocessInputs: StoredPart;
  /** Present, with `processKey`, only where the later steps could be fingerprinted. `css` only if they changed it. */
  processed?: Omit<Processed, 'css'> & { css?: string };
  processInputs?: StoredPart;
  processKey?: string;
}

/** Large records, which many sheets may share, are stored once and named by their key. */
type StoredPart = (StoredInputs & { parts: StoredPart[] }) | string;
/** In characters, with the parts that it holds. */
const SHARED_PART_SIZE = 2000;
/** Enough for a virus scanner to let go of a file, or for another process to finish its write. */
const MAX_FAILED_WRITES = 20;

/** Compiled units on disk, valid while their options, tools and every input are the same. */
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
  /** Sheets with the same loads have equal records. */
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
      // It names a file that is denied now, or a user's function has thrown. Compiling will say so.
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

  /** On Windows, a write fails for as long as another program has the file open. */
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

  /** Each theme's unit is an entry of its own. They are merged again after they have been read. */
  async #writeThemes(unit: Unit): Promise<void> {
    for (const [theme, each] of (unit.themes ?? [unit]).entries()) {
      if (this.#onDisk.get(each.processed) === each.preprocessed) continue;
      await this.#writeUnit(each, await this.#keyOf(unit.source, theme));
    }
  }

  async #writeUnit(unit: Unit, key: string | undefined): Promise<void> {
    const { source, text, preprocessed, preprocessInputs, processed, processInputs } = unit;
    // Warnings about encodings and letter case are raised by reading, which a hit skips.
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

  /** Many sheets have the same questions. */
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
    const isOurs = ['css', 'scss', 'sass'].includes(source.language);
    if (!preprocess || !isOurs) return undefined;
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
    // It is decided by the absolute path, which a move changes.
    return process && `${process}:${isGlobalByPath(source.file, modules || {})}`;
  }

  #fingerprints(): Promise<{ preprocess?: string; process?: string }> {
    const { root, aliases, sass, modules, transformer, lightningcss, publicDir } = this.#settings;
    const { localsConvention: _later, getJSON: _alsoLater, ...scoping } = modules || {};
    // What these functions say is checked for each sheet.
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

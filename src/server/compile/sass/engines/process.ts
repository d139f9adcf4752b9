import type { ChildProcess } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { availableParallelism } from 'node:os';
import type * as Sass from 'sass-embedded';
import { messageOf } from '../../errors/style-error.ts';
import { ENDLESS_RECURSION, type SassEngine } from './engine.ts';

const MAX_DEATHS_PER_COMPILATION = 3;

interface Running {
  compiler: Sass.AsyncCompiler;
  child: ChildProcess;
  exited: Promise<void>;
  /** Wakes the compilations in progress, which sass-embedded would leave pending for ever. */
  onExit: Set<() => void>;
  /** The process was ended on purpose, so its death does not count against its compilations. */
  wasStopped: boolean;
  /** The first line that it wrote to standard error. */
  firstErrorLine?: string;
}

/** One long-lived Dart Sass process: started when needed, and replaced when it dies. */
export class SassProcess implements SassEngine {
  readonly lanes = Math.min(Math.max(availableParallelism(), 2), 4);
  readonly stallMs = 1000;
  readonly hasCostlyLanes = false;
  readonly #file: string;
  readonly #exits = new Set<Promise<void>>();
  #running?: Promise<Running>;
  #isClosed = false;

  constructor(file: string) {
    this.#file = file;
  }

  /** Dart cannot interrupt one compilation, so `signal` ends the process. The others start again. */
  async compile(
    source: string,
    options: Sass.StringOptions<'async'>,
    signal: AbortSignal,
  ): Promise<Sass.CompileResult> {
    let firstErrorLine = '';
    for (let deaths = 0; deaths < MAX_DEATHS_PER_COMPILATION;) {
      if (this.#isClosed) throw new Error('The style server is closed.');
      const running = await (this.#running ??= this.#start());
      signal.throwIfAborted();
      const result = await compileIn(running, source, options, signal);
      if (result) return result;
      signal.throwIfAborted();
      if (!running.wasStopped) deaths++;
      firstErrorLine = running.firstErrorLine ?? firstErrorLine;
    }
    throw new Error(`The Sass process keeps dying on this stylesheet. ${firstErrorLine}`.trim());
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    const running = await this.#running?.catch(() => undefined);
    if (running) stop(running);
    await Promise.all(this.#exits);
  }

  async #start(): Promise<Running> {
    const sass = createRequire(import.meta.url)(this.#file) as typeof Sass;
    const compiler = await sass.initAsyncCompiler();
    // There is no public way to learn that the process has died, or to end it while it loops.
    const child = (compiler as unknown as { process: ChildProcess }).process;
    child.stdin?.on('error', () => child.kill('SIGKILL'));
    const kill = (): boolean => child.kill('SIGKILL');
    process.once('exit', kill);
    child.unref();
    // Under Bun a child's streams are not sockets, and have no `unref`.
    for (const stream of child.stdio as unknown as Partial<Socket>[]) stream.unref?.();

    const onExit = new Set<() => void>();
    const exited = new Promise<void>((resolve) => {
      child.once('exit', () => resolve()).on('error', () => resolve());
    }).then(() => {
      process.off('exit', kill);
      this.#running = undefined;
      this.#exits.delete(exited);
      for (const wake of onExit) wake();
    });
    this.#exits.add(exited);
    const running: Running = { compiler, child, exited, onExit, wasStopped: false };
    // sass-embedded would copy Dart's own stack traces to the terminal.
    child.stderr?.removeAllListeners('data').on('data', (data: Buffer) => {
      running.firstErrorLine ??= data.toString().trim().split('\n')[0];
    });
    return running;
  }
}

/** Resolves with nothing if the process ends first. */
async function compileIn(
  running: Running,
  source: string,
  options: Sass.StringOptions<'async'>,
  signal: AbortSignal,
): Promise<Sass.CompileResult | undefined> {
  const abort = (): void => stop(running);
  let wake!: () => void;
  signal.addEventListener('abort', abort);
  try {
    return await new Promise((resolve, reject) => {
      running.onExit.add((wake = () => resolve(undefined)));
      running.compiler.compileStringAsync(source, options).then(resolve, reject);
    });
  } catch (error) {
    const crash = /^Compiler reported error: (.*)/.exec(messageOf(error))?.[1];
    if (crash) {
      // This stylesheet has brought Dart down, and the others must not be blamed.
      stop(running);
      throw new Error(/stack overflow/i.test(crash) ? ENDLESS_RECURSION : `Sass crashed: ${crash}`);
    }
    // If the process is gone, the pipe has failed and not the stylesheet, so the run is repeated.
    const { killed, exitCode, signalCode } = running.child;
    const isGone = killed || exitCode !== null || signalCode !== null;
    if (!isGone || (error as Sass.Exception).span) throw error;
    await running.exited;
    return undefined;
  } finally {
    signal.removeEventListener('abort', abort);
    running.onExit.delete(wake);
  }
}

function stop(running: Running): void {
  running.wasStopped = true;
  // The child must keep Node alive now, since `close` waits for its exit.
  running.child.ref();
  running.child.kill('SIGKILL');
}

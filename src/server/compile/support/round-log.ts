import { displayPath } from './paths.ts';

const OUTCOMES = ['from the cache', 'in batches', 'alone', 'without Sass', 'failed'] as const;
/** A round ends after this long with no work, since a page's requests do not all come at once. */
const PAUSE_MS = 200;
const MAX_CAUSES = 5;

/**
 * With `DEBUG=styleroots`, prints a line after each burst of work (a round), which counts the
 * sheets by how they were compiled.
 */
export class RoundLog {
  readonly #isOn = /(?:^|[\s,])(?:styleroots(?::?\*)?|\*)(?:$|[\s,])/.test(process.env.DEBUG ?? '');
  #round?: { start: number; end: number; counts: Map<string, number> };
  #running = 0;
  #timer?: NodeJS.Timeout;

  async during<T>(work: () => Promise<T>): Promise<T> {
    if (!this.#isOn) return work();
    const round = (this.#round ??= { start: performance.now(), end: 0, counts: new Map() });
    clearTimeout(this.#timer);
    this.#running++;
    return work().finally(() => {
      round.end = performance.now();
      if (--this.#running === 0) this.#timer = setTimeout(() => this.flush(), PAUSE_MS);
    });
  }

  count(outcome: (typeof OUTCOMES)[number], obstacle?: { file: string; cause: string }): void {
    const counts = this.#round?.counts;
    for (const key of obstacle
      ? [outcome, `${displayPath(obstacle.file)}: ${obstacle.cause}`]
      : [outcome])
      counts?.set(key, (counts.get(key) ?? 0) + 1);
  }

  flush(): void {
    clearTimeout(this.#timer);
    if (!this.#round) return;
    const { start, end, counts } = this.#round;
    this.#round = undefined;
    const outcomes = OUTCOMES.filter((outcome, at) => at < 3 || counts.has(outcome));
    const summary = outcomes.map((outcome) => `${counts.get(outcome) ?? 0} ${outcome}`).join(', ');
    for (const outcome of outcomes) counts.delete(outcome);
    const causes = [...counts].sort(([, a], [, b]) => b - a).map(([why, n]) => `${why} (${n})`);
    if (causes.length > MAX_CAUSES) causes.splice(MAX_CAUSES, Infinity, 'and more');
    const why = causes.length > 0 ? `. Kept out of batches by ${causes.join('; ')}` : '';
    console.error(`styleroots: ${summary}, in ${Math.round(Math.max(end - start, 0))} ms${why}`);
  }
}

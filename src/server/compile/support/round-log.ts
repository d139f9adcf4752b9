import { displayPath } from './paths.ts';

const WAYS = ['from the cache', 'in batches', 'alone', 'without Sass', 'failed'] as const;
/** Requests trickle in, so a round ends only after a pause. */
const PAUSE_MS = 200;
const MAX_CAUSES = 5;

/** With `DEBUG=styleroots`: one line for each round of work, on how its sheets were compiled. */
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

  count(way: (typeof WAYS)[number], obstacle?: { file: string; cause: string }): void {
    const counts = this.#round?.counts;
    for (const key of obstacle ? [way, `${displayPath(obstacle.file)}: ${obstacle.cause}`] : [way])
      counts?.set(key, (counts.get(key) ?? 0) + 1);
  }

  flush(): void {
    clearTimeout(this.#timer);
    if (!this.#round) return;
    const { start, end, counts } = this.#round;
    this.#round = undefined;
    const ways = WAYS.filter((way, at) => at < 3 || counts.has(way));
    const summary = ways.map((way) => `${counts.get(way) ?? 0} ${way}`).join(', ');
    for (const way of ways) counts.delete(way);
    const causes = [...counts].sort(([, a], [, b]) => b - a).map(([why, n]) => `${why} (${n})`);
    if (causes.length > MAX_CAUSES) causes.splice(MAX_CAUSES, Infinity, 'and more');
    const why = causes.length > 0 ? `. Kept out of batches by ${causes.join('; ')}` : '';
    console.error(`styleroots: ${summary}, in ${Math.round(Math.max(end - start, 0))} ms${why}`);
  }
}

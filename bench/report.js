export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}

export const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');

export const withSpread = (times) =>
  times ? `${Math.round(median(times))} (${Math.min(...times)}–${Math.max(...times)})` : '';
const ratio = (a, b) => (a && b ? (median(a) / median(b)).toFixed(1) : '');

/** Medians in ms, with the lowest and the highest. */
export function viteTable(size, scenarios, contenders) {
  const rows = Object.entries(scenarios).map(([scenario, times]) => [
    scenario,
    ...contenders.map((contender) => withSpread(times[contender])),
    ratio(times.vite, times.styleroots),
    ratio(times.styleroots, times.floor),
  ]);
  return table([size, ...contenders, 'vite ÷ styleroots', 'styleroots ÷ floor'], rows);
}

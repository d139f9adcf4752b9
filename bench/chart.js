import { median } from './report.js';

const SHOWN = { styleroots: '#1b7f5c', vite: '#8b93a1' };
const [PANEL, LABEL, BAR, ROW, COLUMNS] = [440, 100, 250, 44, 2];

const seconds = (time) =>
  time < 1000 ? `${Math.round(time)} ms` : `${(time / 1000).toFixed(1)} s`;

/** An SVG of the medians: one panel for each app, on a scale of its own. */
export function chart(results) {
  const panelHeight =
    46 + ROW * Math.max(...Object.values(results).map((each) => Object.keys(each).length));
  const panels = Object.entries(results).map(([size, scenarios], place) => {
    const rows = Object.entries(scenarios);
    const longest = Math.max(
      ...rows.flatMap(([, times]) => Object.keys(SHOWN).map((name) => median(times[name]))),
    );
    const bars = rows.flatMap(([scenario, times], row) => [
      `<text y="${60 + row * ROW}">${scenario}</text>`,
      ...Object.entries(SHOWN).map(([name, color], index) => {
        const time = median(times[name]);
        const [y, width] = [
          40 + row * ROW + index * 16,
          Math.max(1, Math.round((time / longest) * BAR)),
        ];
        return `<rect x="${LABEL}" y="${y}" width="${width}" height="14" fill="${color}"/><text x="${LABEL + width + 6}" y="${y + 12}">${seconds(time)}</text>`;
      }),
    ]);
    return `<g transform="translate(${20 + (place % COLUMNS) * PANEL} ${Math.floor(place / COLUMNS) * panelHeight})"><text y="26" font-weight="bold">${size}</text>\n${bars.join('\n')}</g>`;
  });
  const height = 30 + panelHeight * Math.ceil(panels.length / COLUMNS);
  const legend = Object.entries(SHOWN).map(
    ([name, color], index) =>
      `<rect x="${120 + index * 110}" y="${height - 28}" width="14" height="14" fill="${color}"/><text x="${140 + index * 110}" y="${height - 16}">${name === 'vite' ? 'Vite alone' : name}</text>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${PANEL * Math.min(panels.length, COLUMNS)} ${height}" font-family="sans-serif" font-size="13" fill="#1c2230">
<title>Median times with styleroots and with Vite alone</title>
<rect width="100%" height="100%" fill="#fff"/>
${[...panels, ...legend].join('\n')}
</svg>
`;
}

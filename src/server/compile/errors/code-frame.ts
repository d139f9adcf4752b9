const CONTEXT_LINES = 2;
const MAX_WIDTH = 120;

/** Prints the lines around a place, with a caret under it. Long lines are cut around the column. */
export function codeFrame(text: string, line: number, column = 1): string | undefined {
  const lines = text.split('\n');
  if (line > lines.length) return undefined;
  const first = Math.max(1, line - CONTEXT_LINES);
  const last = Math.min(lines.length, line + CONTEXT_LINES);
  const start = column > MAX_WIDTH ? column - MAX_WIDTH / 2 : 0;
  const width = String(last).length;

  const frame: string[] = [];
  for (let number = first; number <= last; number++) {
    const shown = lines[number - 1]!.slice(start, start + MAX_WIDTH);
    frame.push(`${number === line ? '>' : ' '} ${String(number).padStart(width)} | ${shown}`);
    if (number !== line) continue;
    const indent = shown.slice(0, column - 1 - start).replace(/[^\t]/g, ' ');
    frame.push(`  ${' '.repeat(width)} | ${indent}^`);
  }
  return frame.map((row) => row.trimEnd()).join('\n');
}

// The resident memory of a process and all below it.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const SAMPLE_MS = 50;

/** Starting `ps` for each sample would keep the machine from ever looking idle. */
function fromProc(pid) {
  const read = (name) => readFileSync(`/proc/${pid}/${name}`, 'utf8');
  const own = Number(/VmRSS:\s*(\d+)/.exec(read('status'))?.[1] ?? 0);
  const children = read(`task/${pid}/children`).match(/\d+/g) ?? [];
  return children.reduce((sum, child) => sum + fromProc(child), own);
}

function fromPs(pid) {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
  const sum = (root) =>
    rows.reduce(
      (all, [id, parent, size]) => all + (id === root ? size : parent === root ? sum(id) : 0),
      0,
    );
  return sum(pid);
}

/** In MB. */
export function memoryOf(pid) {
  return (existsSync(`/proc/${pid}/task/${pid}/children`) ? fromProc(pid) : fromPs(pid)) / 1024;
}

/** Samples memory until the result is called, which gives the peak. */
export function watchMemory(pid) {
  let peak = 0;
  const sample = () => (peak = Math.max(peak, memoryOf(pid)));
  const timer = setInterval(sample, SAMPLE_MS);
  return () => (clearInterval(timer), sample());
}

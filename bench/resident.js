// The resident memory and the CPU time of a process and all below it.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const SAMPLE_MS = 50;

/** Empty for a process that has ended. */
function readProc(pid, name) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

const childrenOf = (pid) => readProc(pid, `task/${pid}/children`).match(/\d+/g) ?? [];

/** In ms, with that of children which have ended. It needs Linux, which counts in hundredths of a second. */
export function cpuOf(pid) {
  const ticks = readProc(pid, 'stat').replace(/.*\) /s, '').split(' ').slice(11, 15);
  const own = ticks.reduce((sum, each) => sum + each * 10, 0);
  return childrenOf(pid).reduce((sum, child) => sum + cpuOf(child), own);
}

/** Starting `ps` for each sample would keep the machine from ever looking idle. */
function fromProc(pid) {
  const own = Number(/VmRSS:\s*(\d+)/.exec(readProc(pid, 'status'))?.[1] ?? 0);
  return childrenOf(pid).reduce((sum, child) => sum + fromProc(child), own);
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

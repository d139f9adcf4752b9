import { execFileSync } from 'node:child_process';

function table() {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' });
  return [...rows.matchAll(/^\s*(\d+)\s+(\d+)\s+([^Z\s]\S*)\s+(.*)$/gm)];
}

/** The ids of the Sass processes that one process has started. */
export function sassProcessesOf(parent = process.pid) {
  return table()
    .filter(([, , ppid, , command]) => Number(ppid) === parent && command.includes('--embedded'))
    .map(([, pid]) => Number(pid));
}

export const isRunning = (id) => table().some(([, pid]) => Number(pid) === id);

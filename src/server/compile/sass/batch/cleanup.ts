// Creates the temporary folders of batches, and sees that none outlives the process.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { once } from '../../support/lazy.ts';

const PREFIX = 'styleroots-sass-';
const SIGNALS = ['SIGINT', 'SIGTERM', ...(process.platform === 'win32' ? [] : ['SIGHUP'])];

const folders = new Set<string>();

export function createTemporaryFolder(): string {
  void removeAbandonedFolders();
  if (!process.listeners('exit').includes(removeAll)) {
    process.once('exit', removeAll);
    // It goes first, so that listeners which count the others, as signal-exit does, do not see it.
    for (const signal of SIGNALS) process.prependListener(signal as NodeJS.Signals, onSignal);
  }
  const folder = fs.mkdtempSync(path.join(tmpdir(), `${PREFIX}${process.pid}-`));
  folders.add(folder);
  return folder;
}

export function removeTemporaryFolder(folder: string): void {
  folders.delete(folder);
  try {
    removeFolder(folder);
  } catch {
    // On Windows, a virus scanner may still hold a file. A later start removes what is left.
  }
  // Node drops a signal that arrived during this turn of the event loop if its listener goes now.
  setImmediate(() => setImmediate(() => folders.size === 0 && stopListening()));
}

/** A recursive `rmSync` looks at each file first, and takes twice as long. */
function removeFolder(folder: string): void {
  for (const entry of fs.readdirSync(folder, { withFileTypes: true }))
    (entry.isDirectory() ? removeFolder : fs.unlinkSync)(path.join(folder, entry.name));
  fs.rmdirSync(folder);
}

function removeAll(): void {
  stopListening();
  for (const folder of folders) removeTemporaryFolder(folder);
}

/** If no one else listens, the signal is raised again, so that it ends the process as it would have. */
function onSignal(signal: NodeJS.Signals): void {
  removeAll();
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

function stopListening(): void {
  process.off('exit', removeAll);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

/** Removes the folders of processes that were killed outright. */
const removeAbandonedFolders = once(async () => {
  for (const name of await fs.promises.readdir(tmpdir()).catch(() => [])) {
    if (!name.startsWith(PREFIX) || isRunning(Number.parseInt(name.slice(PREFIX.length)))) continue;
    await fs.promises.rm(path.join(tmpdir(), name), { recursive: true }).catch(() => {});
  }
});

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

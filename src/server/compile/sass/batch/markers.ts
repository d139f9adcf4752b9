import { randomBytes } from 'node:crypto';

/** Starts the name of every copy and marker of a batch. It is random, so no user's text has it. */
export const TAG = `styleroots${randomBytes(4).toString('hex')}`;

/** The at-rule that ends a part of a batch's output. */
export const endMarker = (name: string): string => `@${TAG} ${name}`;
export const END_MARKER = new RegExp(`^@${TAG} (.*);$`, 'gm');

/**
 * Sass moves this comment to the top of the output only if its module has no rule, not even one
 * that prints nothing.
 */
export const RULE_PROBE = `/*${TAG}*/`;

/** Sass moves each module's CSS `@import`s to the top of the output. This one ends them there. */
const importMarker = (name: string): string => `@import url(${name})`;
export const IMPORT_MARKER = new RegExp(`^@import url\\((${TAG}.*)\\);$`);

/**
 * Returns the text that follows a module's own, and marks the end of its CSS. If the module's last
 * statement or comment swallows any of it, a marker is missing from the output, and the batch fails.
 */
export function markersFor(name: string, language: string): string {
  const markers = [importMarker(name), endMarker(name)];
  return language === 'sass'
    ? `\n${RULE_PROBE}\n${markers.join('\n')}\n`
    : `\n;\n;${RULE_PROBE}${markers.join(';')};`;
}

import { html } from 'virtual:styleroots/themes';

export const handle = ({ event, resolve }) =>
  resolve(event, { transformPageChunk: (chunk) => chunk.html.replace('%themes%', () => html()) });

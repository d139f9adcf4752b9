import { createFromReadableStream } from '@vitejs/plugin-rsc/ssr';
import { use } from 'react';
import { renderToReadableStream } from 'react-dom/server.edge';
import { injectRSCPayload } from 'rsc-html-stream/server';

export async function renderHtml(stream) {
  const [forHtml, forBrowser] = stream.tee();
  let tree;
  const Document = () => use((tree ??= createFromReadableStream(forHtml)));
  const bootstrapScriptContent = await import.meta.viteRsc.loadBootstrapScriptContent('index');
  const html = await renderToReadableStream(<Document />, { bootstrapScriptContent });
  return html.pipeThrough(injectRSCPayload(forBrowser));
}

import { createFromReadableStream } from '@vitejs/plugin-rsc/ssr';
import { renderToReadableStream } from 'react-dom/server.edge';
import { injectRSCPayload } from 'rsc-html-stream/server';

export async function renderHtml(stream) {
  const [forHtml, forBrowser] = stream.tee();
  const bootstrapScriptContent = await import.meta.viteRsc.loadBootstrapScriptContent('index');
  const html = await renderToReadableStream(await createFromReadableStream(forHtml), { bootstrapScriptContent });
  return html.pipeThrough(injectRSCPayload(forBrowser));
}

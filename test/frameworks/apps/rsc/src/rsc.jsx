import { renderToReadableStream } from '@vitejs/plugin-rsc/rsc';
import { Root } from './root.jsx';

export default async function handler(request) {
  const { pathname, searchParams } = new URL(request.url);
  const { default: Page } = await (pathname === '/about'
    ? import('./about.jsx')
    : import('./home.jsx'));
  const stream = renderToReadableStream(
    <Root>
      <Page />
    </Root>,
  );
  if (searchParams.has('rsc')) return new Response(stream);
  const { renderHtml } = await import.meta.viteRsc.loadModule('ssr', 'index');
  return new Response(await renderHtml(stream), { headers: { 'content-type': 'text/html' } });
}

import.meta.hot?.accept();

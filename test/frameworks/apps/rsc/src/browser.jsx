import { createFromFetch, createFromReadableStream } from '@vitejs/plugin-rsc/browser';
import { hydrateRoot } from 'react-dom/client';
import { rscStream } from 'rsc-html-stream/client';

createFromReadableStream(rscStream).then((tree) => {
  const root = hydrateRoot(document, tree);
  const refresh = async () => root.render(await createFromFetch(fetch(`${location.pathname}?rsc`)));
  document.addEventListener('click', (event) => {
    event.preventDefault();
    history.pushState(null, '', event.target.href);
    refresh();
  });
  window.addEventListener('popstate', refresh);
  import.meta.hot?.on('rsc:update', refresh);
});

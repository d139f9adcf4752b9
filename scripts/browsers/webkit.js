import { globSync } from 'tinyglobby';

/** How to open a URL in WebKitGTK's own small browser. It needs a display, and never calls home. */
export function webkit({ url, proxy }) {
  const [installed = 'MiniBrowser'] = globSync('*/webkit*gtk-*/MiniBrowser', {
    cwd: '/usr/lib',
    absolute: true,
  });
  return {
    command: 'xvfb-run',
    args: [
      '--auto-servernum',
      process.env.MINIBROWSER ?? installed,
      '--javascript-can-open-windows-automatically=true',
      `--proxy=${proxy.origin}`,
      '--ignore-host=127.0.0.1',
      '--ignore-host=localhost',
      url,
    ],
    // There is no graphics card, accessibility bus or desktop to wait for.
    env: { WEBKIT_DISABLE_COMPOSITING_MODE: '1', NO_AT_BRIDGE: '1', GDK_BACKEND: 'x11' },
  };
}

import { createRootRoute, HeadContent, Outlet, Scripts } from '@tanstack/react-router';
import '../../styles/global.scss';
import classes from '../../styles/layout.module.scss';
import linked from '../../styles/linked.scss?url';

export const Route = createRootRoute({
  head: () => ({ links: [{ rel: 'stylesheet', href: linked }] }),
  component: () => (
    <html lang="en">
      <head>
        <HeadContent />
      </head>
      <body>
        <h1>Title</h1>
        <p className={classes['in-layout']}>layout</p>
        <p className="in-linked">linked</p>
        <Outlet />
        <Scripts />
      </body>
    </html>
  ),
});

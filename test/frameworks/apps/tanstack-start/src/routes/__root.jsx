import { createRootRoute, HeadContent, Outlet, Scripts } from '@tanstack/react-router';
import '../../styles/global.scss';

export const Route = createRootRoute({
  component: () => (
    <html lang="en">
      <head>
        <HeadContent />
      </head>
      <body>
        <h1>Title</h1>
        <Outlet />
        <Scripts />
      </body>
    </html>
  ),
});

import { Links, Outlet, Scripts } from 'react-router';
import '../styles/global.scss';

export default function Root() {
  return (
    <html lang="en">
      <head>
        <Links />
      </head>
      <body>
        <h1>Title</h1>
        <Outlet />
        <Scripts />
      </body>
    </html>
  );
}

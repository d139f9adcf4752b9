import { Links, Outlet, Scripts } from 'react-router';
import '../styles/global.scss';
import classes from '../styles/layout.module.scss';
import linked from '../styles/linked.scss?url';

export const links = () => [{ rel: 'stylesheet', href: linked }];

export default function Root() {
  return (
    <html lang="en">
      <head>
        <Links />
      </head>
      <body>
        <h1>Title</h1>
        <p className={classes['in-layout']}>layout</p>
        <p className="in-linked">linked</p>
        <Outlet />
        <Scripts />
      </body>
    </html>
  );
}

import '../styles/global.scss';
import classes from '../styles/layout.module.scss';
import linked from '../styles/linked.scss?url';

export function Root({ children }) {
  return (
    <html lang="en">
      <head>
        <link rel="stylesheet" href={linked} />
      </head>
      <body>
        <h1>Title</h1>
        <p className={classes['in-layout']}>layout</p>
        <p className="in-linked">linked</p>
        {children}
      </body>
    </html>
  );
}

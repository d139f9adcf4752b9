import '../styles/global.scss';
import classes from '../styles/layout.module.scss';

export default function Layout({ children }) {
  return (
    <>
      <h1>Title</h1>
      <p className={classes['in-layout']}>layout</p>
      <p className="in-linked">linked</p>
      {children}
    </>
  );
}

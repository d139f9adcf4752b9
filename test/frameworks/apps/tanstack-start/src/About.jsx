import '../styles/about.scss';
import classes from '../styles/other.module.scss';

export default function About() {
  return (
    <p id="other" className={classes.other}>
      other
    </p>
  );
}

import { createFileRoute } from '@tanstack/react-router';
import '../../styles/about.scss';
import classes from '../../styles/other.module.scss';

export const Route = createFileRoute('/about')({ component: About });

function About() {
  return (
    <p id="other" className={classes.other}>
      other
    </p>
  );
}

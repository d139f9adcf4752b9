import { useEffect } from 'react';
import { createFileRoute, Link } from '@tanstack/react-router';
import classes from '../../styles/card.module.scss';
import { mountWidget } from '../../styles/widget.js';

export const Route = createFileRoute('/')({ component: Home });

function Home() {
  useEffect(mountWidget, []);
  return (
    <>
      <p id="card" className={classes.card}>
        card
      </p>
      <Link to="/about">about</Link>
    </>
  );
}

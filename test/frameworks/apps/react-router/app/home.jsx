import { useEffect } from 'react';
import { Link } from 'react-router';
import classes from '../styles/card.module.scss';
import { mountWidget } from '../styles/widget.js';

export default function Home() {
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

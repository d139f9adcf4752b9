'use client';
import { useEffect } from 'react';

import classes from '../styles/card.module.scss';
import { mountWidget } from '../styles/widget.js';

export function Card() {
  useEffect(mountWidget, []);
  return (
    <>
      <p id="card" className={classes.card}>
        card
      </p>
      <a href="/about">about</a>
    </>
  );
}

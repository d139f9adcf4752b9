import type { ReactNode } from 'react';
import classes from './card.module.scss';
import leaf from './leaf.svg';

export interface CardProps {
  title: string;
  children?: ReactNode;
}

export function Card({ title, children }: CardProps) {
  return (
    <article className={classes.card}>
      <h2 className={classes.title}>
        <img src={leaf} alt="" /> {title}
      </h2>
      {children}
    </article>
  );
}

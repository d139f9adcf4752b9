import { useState } from 'react';
import './tailwind.css';
import classes from './TipCard.module.scss';

export function TipCard() {
  const [tips, setTips] = useState(0);
  return (
    <section className="m-4 flex max-w-sm items-center justify-between rounded-xl border border-slate-300 bg-white p-4 font-sans text-black dark:bg-black dark:text-white">
      <h2 className="text-lg font-semibold">Tips: {tips}</h2>
      <button className={classes.tip} onClick={() => setTips(tips + 1)}>
        Leave a tip
      </button>
    </section>
  );
}

import type { ComponentProps } from 'react';
import classes from './button.module.scss';

export type ButtonProps = Omit<ComponentProps<'button'>, 'className'>;

export function Button(props: ButtonProps) {
  return <button type="button" {...props} className={classes.button} />;
}

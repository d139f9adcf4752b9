import { style } from '@vanilla-extract/css';

export const box = style({ top: 2, left: 2, width: 20 });

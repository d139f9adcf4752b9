import classes from './card.module.scss';

document.body.className = classes.card;

import '../../styles/global.scss';
import classes from '../../styles/card.module.scss';
import { mountWidget } from '../../styles/widget.js';

document.querySelector('#card').className = classes.card;
mountWidget();

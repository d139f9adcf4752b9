import { sheets } from '/@styles/client.js';
import { createThemes } from '/@styles/themes.js';
import { byId } from './dom.js';

const OWN = 'yours';
const STARTER = `:root {
  color-scheme: dark;
  --paper: #1d1630;
  --ink: #f3ecff;
  --accent: #ffb86b;
}`;

// The themes and their options come from the tags that the server put in the head.
const themes = createThemes({ disableTransitions: true });
const [switcher, editor, text, status] = ['switcher', 'editor', 'css', 'status'].map(byId);
const pickers = editor.querySelectorAll('[type=color]');
const declarationOf = ({ name }) => new RegExp(`(${name}:\\s*)(#[\\da-f]{6})\\b`, 'i');

function showChoice() {
  for (const radio of switcher.elements) radio.checked = radio.value === themes.choice;
  byId('forget').hidden = !themes.names.includes(OWN);
}

function showColours() {
  for (const picker of pickers) {
    picker.value = declarationOf(picker).exec(text.value)?.[2] ?? picker.value;
  }
}

function showCss(css) {
  text.value = css;
  showColours();
}

/** Says how an action ended. After a failure the switcher goes back to the theme that stayed. */
async function report(action, success = '') {
  status.textContent = await action.then(
    () => success,
    (error) => error.message,
  );
  showChoice();
}

async function keepAndUse() {
  await themes.define(OWN, text.value);
  await themes.set(OWN);
}

switcher.onchange = ({ target: { value } }) =>
  report(value === OWN && !themes.names.includes(OWN) ? keepAndUse() : themes.set(value));

text.oninput = showColours;
for (const picker of pickers) {
  picker.oninput = () => {
    text.value = text.value.replace(declarationOf(picker), `$1${picker.value}`);
    report(keepAndUse(), 'Kept.');
  };
}
editor.onsubmit = (event) => {
  event.preventDefault();
  report(keepAndUse(), 'Kept.');
};
byId('forget').onclick = () => {
  showCss(STARTER);
  text.focus();
  report(themes.remove(OWN), 'Forgotten.');
};

async function showKeptCss() {
  await themes.ready;
  if (!themes.names.includes(OWN)) return;
  await themes.preload(OWN);
  showCss(sheets.get(`styleroots-theme/${OWN}`).css);
}

themes.subscribe(showChoice);
showChoice();
showCss(STARTER);
report(showKeptCss());

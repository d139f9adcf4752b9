import './tailwind.css';

const BUTTON = 'rounded-md border px-4 py-2 text-sm shadow-md ring-2 ring-sky-300';

export function render({ container, portal }) {
  container.innerHTML = `<div class="flex gap-24 p-4">
      <button class="${BUTTON}">Menu</button>
      <button class="${BUTTON}">Tooltip</button>
      <button class="${BUTTON} translate-x-2 scale-105">Dialog</button>
    </div>
    <h1 class="bg-linear-to-r from-sky-500 to-pink-500 text-3xl tracking-wide before:content-['1rem_:root']">Title</h1>
    <div class="@container"><p class="space-x-2 @md:text-xl"><span class="font-brand">ABC</span><code>code</code></p></div>`;

  const show = (markup) => (portal.innerHTML = markup);
  function showBeside(button, side, markup) {
    const { left, right, top, bottom } = button.getBoundingClientRect();
    const [x, y] = side === 'below' ? [left, bottom] : [right, top];
    show(`<div class="absolute rounded bg-white p-2 shadow-lg">${markup}</div>`);
    Object.assign(portal.firstChild.style, { left: `${x + scrollX}px`, top: `${y + scrollY}px` });
  }
  const [menu, tooltip, dialog] = container.querySelectorAll('button');
  menu.onclick = () => showBeside(menu, 'below', '<p>First item</p><p>Second item</p>');
  tooltip.onmouseenter = () => showBeside(tooltip, 'right', 'A tip');
  dialog.onclick = () => {
    show(`<div class="fixed inset-0 grid place-items-center bg-black/50 backdrop-blur-sm">
      <div class="w-96 rounded-xl bg-white p-6"><h2>In the dialog</h2><input class="border"><button>Done</button></div></div>`);
  };
  tooltip.onmouseleave = portal.onclick = () => show('');
}

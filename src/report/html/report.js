// The page is complete without this script, which adds the filters and the copy buttons.
'use strict';

const gaps = [...document.querySelectorAll('.gap')];
const byId = (id) => document.getElementById(id);

function applyFilters() {
  const wanted = (gap, key) => ['all', gap.dataset[key]].includes(byId(key).value);
  for (const gap of gaps) gap.hidden = !(wanted(gap, 'field') && wanted(gap, 'kind'));
  const shown = gaps.filter((gap) => !gap.hidden).length;
  byId('status').textContent = shown < gaps.length ? `Showing ${shown} of ${gaps.length}.` : '';
}

function toggleAll() {
  const open = gaps.some((gap) => !gap.open);
  for (const gap of gaps) gap.open = open;
}

async function copyPatch(button) {
  const code = button.parentElement.querySelector('code');
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = 'Copied';
  } catch {
    // Where the browser keeps the clipboard from pages, the reader's own copy key still works.
    getSelection().selectAllChildren(code);
    button.textContent = 'Selected';
  }
  setTimeout(() => (button.textContent = 'Copy'), 2000);
}

// A link may lead to something that is folded away or filtered out.
function reveal(hash) {
  const details = byId(hash.slice(1))?.closest('details');
  if (!details) return;
  details.open = true;
  if (!details.hidden) return;
  byId('field').value = byId('kind').value = 'all';
  applyFilters();
}

if (gaps.length > 0) {
  byId('controls').hidden = false;
  byId('controls').addEventListener('change', applyFilters);
  byId('expand').addEventListener('click', toggleAll);
  const nameToggle = () => (byId('expand').textContent = gaps.every((gap) => gap.open) ? 'Close all' : 'Open all');
  byId('gaps').addEventListener('toggle', nameToggle, true);
}
for (const button of document.querySelectorAll('.patch button')) {
  button.hidden = false;
  button.addEventListener('click', () => copyPatch(button));
}
for (const link of document.querySelectorAll('a.chip')) link.addEventListener('click', () => reveal(link.hash));
reveal(location.hash);

let openedForPrint = [];
addEventListener('beforeprint', () => {
  openedForPrint = [...document.querySelectorAll('.gap:not([open]), #map details:not([open])')];
  for (const details of openedForPrint) details.open = true;
});
addEventListener('afterprint', () => {
  for (const details of openedForPrint) details.open = false;
});

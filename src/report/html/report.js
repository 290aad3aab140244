// The page is complete without this script, which adds the filters and the copy buttons.
'use strict';

const findings = [...document.querySelectorAll('.finding')];
const byId = (id) => document.getElementById(id);

function applyFilters() {
  const wanted = (finding, key) => ['all', ...finding.dataset[key].split(' ')].includes(byId(key).value);
  for (const finding of findings) finding.hidden = !(wanted(finding, 'field') && wanted(finding, 'kind'));
  const shown = findings.filter((finding) => !finding.hidden).length;
  if (shown < findings.length) byId('rest')?.setAttribute('open', '');
  byId('status').textContent = shown < findings.length ? `Showing ${shown} of ${findings.length}.` : '';
}

function toggleAll() {
  const open = findings.some((finding) => !finding.open);
  for (const finding of findings) finding.open = open;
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
  details.closest('#rest')?.setAttribute('open', '');
  if (!details.hidden) return;
  byId('field').value = byId('kind').value = 'all';
  applyFilters();
}

if (findings.length > 0) {
  byId('controls').hidden = false;
  byId('controls').addEventListener('change', applyFilters);
  byId('expand').addEventListener('click', toggleAll);
  const nameToggle = () => (byId('expand').textContent = findings.every((finding) => finding.open) ? 'Close all' : 'Open all');
  byId('findings').addEventListener('toggle', nameToggle, true);
}
for (const button of document.querySelectorAll('.patch button')) {
  button.hidden = false;
  button.addEventListener('click', () => copyPatch(button));
}
for (const link of document.querySelectorAll('a.chip')) link.addEventListener('click', () => reveal(link.hash));
reveal(location.hash);
// In a notebook the page is a frame's srcdoc, where a link within the page would load the notebook's address.
for (const link of location.protocol === 'about:' ? document.querySelectorAll('a[href^="#"]') : []) {
  link.addEventListener('click', (event) => {
    event.preventDefault();
    byId(link.hash.slice(1))?.scrollIntoView();
  });
}

let openedForPrint = [];
addEventListener('beforeprint', () => {
  openedForPrint = [...document.querySelectorAll('.finding:not([open]), #rest:not([open]), #map details:not([open])')];
  for (const details of openedForPrint) details.open = true;
});
addEventListener('afterprint', () => {
  for (const details of openedForPrint) details.open = false;
});

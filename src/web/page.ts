import { startTokenForm } from './access.js';
import { startChart } from './chart.js';
import { ContentPanel } from './content-panel.js';
import { byId } from './dom.js';
import { JobsPanel } from './jobs-panel.js';

// This comes before the content's form, which reads the address too.
startTokenForm(() => void Promise.all([content.load(), jobs.restart()]));
const content = new ContentPanel((kinds) => jobs.form.offerKinds(kinds));
const jobs = new JobsPanel();

for (const button of document.querySelectorAll<HTMLElement>('[data-copy]')) {
  button.addEventListener('click', () => {
    byId<HTMLInputElement>(button.dataset.copy!).select();
    // navigator.clipboard does not exist over plain HTTP.
    if (document.execCommand('copy')) button.textContent = 'Copied';
    setTimeout(() => (button.textContent = 'Copy'), 1500);
  });
}
startChart();
await content.load();

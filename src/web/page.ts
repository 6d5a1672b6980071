import { startChart } from './chart.js';
import { storeToken, storedToken } from './client.js';
import { ContentPanel } from './content-panel.js';
import { byId } from './dom.js';
import { JobsPanel } from './jobs-panel.js';

const content = new ContentPanel();
const jobs = new JobsPanel();
const token = byId<HTMLInputElement>('token');

byId('token-form').hidden = !Object.values(document.body.dataset).includes('token');
token.value = storedToken();
byId('token-form').addEventListener('submit', (event) => {
  event.preventDefault();
  storeToken(token.value);
  void Promise.all([content.load(), jobs.load()]);
});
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

import { startChart } from './chart.js';
import { storeToken, storedToken, takeTokenFromAddress } from './client.js';
import { ContentPanel } from './content-panel.js';
import { byId } from './dom.js';
import { JobsPanel } from './jobs-panel.js';

const token = byId<HTMLInputElement>('token');
takeTokenFromAddress();
token.value = storedToken();
// This comes before the listener of the content's form, which reads the address too.
window.addEventListener('hashchange', () => {
  takeTokenFromAddress();
  token.value = storedToken();
  void jobs.load();
});

const content = new ContentPanel();
const jobs = new JobsPanel();

byId('token-form').hidden = document.body.dataset.jobs !== 'token';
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

import { startChart } from './chart.js';
import { storeToken, storedToken } from './client.js';
import { ContentPanel } from './content-panel.js';
import { byId } from './dom.js';
import { JobsPanel } from './jobs-panel.js';

const [content, jobs] = [new ContentPanel(), new JobsPanel()];
const token = byId<HTMLInputElement>('token');

token.value = storedToken();
byId('token-form').addEventListener('submit', (event) => {
  event.preventDefault();
  storeToken(token.value);
  void Promise.all([content.load(), jobs.load()]);
});
startChart();
await content.load();

// The token, what needs it, and the form that asks for it.
import { namesAsset } from '../api/asset-names.js';
import { byId, setText } from './dom.js';

type Routes = 'jobs' | 'content' | 'assets';

const TOKEN_KEY = 'ballast-token';
const WHERE = "It is BALLAST_TOKEN, or else in the file that the server's log names.";

/** `open`, `token` or `off`, as the server said when it sent the page. A refusal shows that it has changed since. */
const access = { ...document.body.dataset } as Record<Routes, string>;
let wrongToken: string | undefined;

/** The token lasts as long as the tab. */
export function storedToken(): string {
  return sessionStorage.getItem(TOKEN_KEY) ?? '';
}

function show(): void {
  const isWrong = wrongToken === storedToken() && wrongToken !== '';
  byId('token-form').hidden = access.jobs !== 'token';
  byId('token-form').classList.toggle('pinned', isWrong);
  setText(byId('token-problem'), isWrong ? `The token is wrong. ${WHERE}` : '');
}

/** Shows beside the token's field that a request was refused. It gives what to say where the request was made. */
export function noteRefusal(path: string, token: string): string {
  access.jobs = 'token';
  if (/v1\/(content|kinds)\b/.test(path) && !/[?&](dictionary|template)=/.test(path))
    access.content = 'token';
  if (token === storedToken()) wrongToken = token;
  show();
  return "This needs the server's token. Enter it at the top of the page.";
}

export function needsToken(options: Parameters<typeof namesAsset>[0][]): boolean {
  return access.content === 'token' || (access.assets === 'token' && options.some(namesAsset));
}

/** What stands between this page and the routes for jobs or for content. */
export function obstacleTo(routes: 'jobs' | 'content'): string | undefined {
  if (access[routes] === 'off')
    return `This server could not keep a token, so ${routes} cannot be used. Its log says why.`;
  if (access[routes] !== 'token' || storedToken()) return undefined;
  return `Enter the server's token above to use ${routes}. ${WHERE}`;
}

/** A link that ends in `#token=...` gives the token too, which is then taken out of the address bar and the history. */
export function startTokenForm(onChange: () => void): void {
  const field = byId<HTMLInputElement>('token');
  const use = (token: string): void => {
    sessionStorage.setItem(TOKEN_KEY, (field.value = token.trim()));
    wrongToken = undefined;
    show();
  };
  const readAddress = (): void => {
    const fields = new URLSearchParams(location.hash.slice(1));
    use(fields.get('token') ?? storedToken());
    if (!fields.has('token')) return;
    fields.delete('token');
    history.replaceState(null, '', fields.size > 0 ? `#${fields}` : location.pathname + location.search);
  };
  readAddress();
  window.addEventListener('hashchange', () => (readAddress(), onChange()));
  byId('token-form').addEventListener('submit', (event) => {
    event.preventDefault();
    use(field.value);
    onChange();
  });
}

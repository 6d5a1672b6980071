import type { Schemas } from '../api/schemas.js';
import { element } from './dom.js';

const TOKEN_KEY = 'ballast-token';

export class Refusal extends Error {
  constructor(
    detail: string,
    readonly status: number,
  ) {
    super(detail);
  }
}

/** The token lasts as long as the tab. */
export function storedToken(): string {
  return sessionStorage.getItem(TOKEN_KEY) ?? '';
}

export function storeToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token.trim());
}

/** Takes the token of a link that ends in `#token=...`, and removes it from the address bar and the history. */
export function takeTokenFromAddress(): void {
  const fields = new URLSearchParams(location.hash.slice(1));
  const token = fields.get('token');
  if (token === null) return;
  storeToken(token);
  fields.delete('token');
  history.replaceState(null, '', fields.size > 0 ? `#${fields}` : location.pathname + location.search);
}

/** Fetches a path that is relative to the page. Whatever goes wrong, it throws a `Refusal` that people can read. */
export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const token = storedToken();
  if (/[^!-~]/.test(token)) throw new Refusal('The token holds a character that no token has.', 401);
  const headers = { ...init.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...init, headers, cache: 'no-store' }).catch(() => {
    throw new Refusal('The server cannot be reached.', 0);
  });
  if (response.ok) return response;
  const problem = (await response.json().catch(() => undefined)) as Schemas['Problem'] | undefined;
  throw new Refusal(problem?.detail ?? `The server answered ${response.status}.`, response.status);
}

export async function requestJson<T>(path: string, init?: RequestInit): Promise<T> {
  return (await request(path, init)).json() as Promise<T>;
}

/** Saves a response as a file. A link cannot carry a token, so the file goes through the page's memory. */
export async function download(path: string, name: string): Promise<void> {
  const href = URL.createObjectURL(await (await request(path)).blob());
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** What stands between this page and the routes for jobs or for content, as the server said when it sent the page. */
export function obstacleTo(routes: 'jobs' | 'content'): string | undefined {
  const access = document.body.dataset[routes];
  if (access === 'off')
    return `This server could not keep a token, so ${routes} cannot be used. Its log says why.`;
  return access === 'token' && !storedToken()
    ? `Enter the server's token above to use ${routes}. It is BALLAST_TOKEN, or else in the file that the server's log names.`
    : undefined;
}

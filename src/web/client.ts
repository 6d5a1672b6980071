import type { Schemas } from '../api/schemas.js';
import { noteRefusal, storedToken } from './access.js';
import { element } from './dom.js';

export class Refusal extends Error {
  constructor(
    detail: string,
    readonly status: number,
  ) {
    super(detail);
  }
}

/** Fetches a path that is relative to the page. Whatever goes wrong, it throws a `Refusal` that people can read. */
export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const token = storedToken();
  if (/[^!-~]/.test(token)) throw new Refusal(noteRefusal(path, token), 401);
  const headers = { ...init.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...init, headers, cache: 'no-store' }).catch(() => {
    throw new Refusal('The server cannot be reached.', 0);
  });
  if (response.ok) return response;
  if (response.status === 401) throw new Refusal(noteRefusal(path, token), 401);
  const problem = (await response.json().catch(() => undefined)) as Schemas['Problem'] | undefined;
  throw new Refusal(problem?.detail ?? `The server answered ${response.status}.`, response.status);
}

export async function requestJson<T>(path: string, init?: RequestInit): Promise<T> {
  return (await request(path, init)).json() as Promise<T>;
}

export function post<T>(path: string, body?: string): Promise<T> {
  return requestJson<T>(path, { method: 'POST', body });
}

/** Saves a response as a file. A link cannot carry a token, so the file goes through the page's memory. */
export async function download(path: string, name: string): Promise<void> {
  const href = URL.createObjectURL(await (await request(path)).blob());
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

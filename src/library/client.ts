import createFetchClient, { type Client } from 'openapi-fetch';
import type { paths } from '../api/generated.js';

export type BallastClient = Client<paths>;

/** A client of a server's API, whose paths, parameters and bodies are typed from openapi.yaml. */
export function createClient({ url, token }: { url: string; token?: string }): BallastClient {
  return createFetchClient<paths>({
    baseUrl: url,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
  });
}

// A small client of the API.
import { request as send } from 'node:http';

/** One request on a connection of its own. Unlike fetch, it sends the path and the headers exactly as given. */
function request(url, path, { method = 'GET', headers = {}, body } = {}) {
  return new Promise((resolve, reject) => {
    const outgoing = send(
      url,
      { path, method, headers, agent: false, maxHeaderSize: 2 ** 18 },
      (response) => {
        const chunks = [];
        response.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
        response.on('close', () => {
          const { statusCode: status, headers, complete } = response;
          const body = Buffer.concat(chunks);
          const isJson =
            /^application\/(problem\+)?json;/.test(headers['content-type']) &&
            !headers['content-encoding'] &&
            body.length > 0 &&
            complete;
          resolve({ status, headers, complete, body, json: isJson ? JSON.parse(body) : undefined });
        });
      },
    );
    outgoing.on('error', (error) => outgoing.res || reject(error)).end(body);
  });
}

/** With `volume`, jobs go to that one of the server's volumes. */
export function clientOf(url, token, volume) {
  const call = (path, options = {}) =>
    request(url, path, {
      ...options,
      headers: { ...(token && { Authorization: `Bearer ${token}` }), ...options.headers },
    });
  const post = (spec, headers) =>
    call('/v1/jobs', { method: 'POST', body: JSON.stringify(volume ? { volume, ...spec } : spec), headers });
  const act = (id, action, body) =>
    call(`/v1/jobs/${id}/${action}`, { method: 'POST', body: body && JSON.stringify(body) });
  const job = async (id) => (await call(`/v1/jobs/${id}`)).json;
  const ended = async (id) => (await call(`/v1/jobs/${id}?wait=10m`)).json;
  const remove = (id) => call(`/v1/jobs/${id}`, { method: 'DELETE' });
  const accepted = ({ status, json }) => {
    if (status !== 202) throw new Error(`The job was refused with ${status}: ${json.detail}`);
    return json;
  };
  return {
    url,
    token,
    call,
    post,
    job,
    ended,
    start: async (spec) => accepted(await post(spec)),
    finish: async (spec) => ended(accepted(await post(spec)).id),
    act,
    verify: async (id, body) => ended(accepted(await act(id, 'verify', body)).id),
    advance: async (id, generation) =>
      ended(accepted(await act(id, 'advance', generation && { generation })).id),
    set: async (spec) => (await call('/v1/sets', { method: 'POST', body: JSON.stringify(spec) })).json,
    cancel: (id) => call(`/v1/jobs/${id}/cancel`, { method: 'POST' }),
    remove,
    async removeAll() {
      for (const { id } of (await call('/v1/jobs?limit=1000')).json.jobs) await remove(id);
    },
    volume: async (index = 0) => {
      const { volumes } = (await call('/v1/volumes')).json;
      return volume ? volumes.find(({ name }) => name === volume) : volumes[index];
    },
    manifest: async (id) =>
      String((await call(`/v1/jobs/${id}/manifest`)).body)
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
    /** The sum of the series whose lines start with `prefix`. */
    async metric(prefix) {
      const lines = String((await call('/metrics')).body)
        .split('\n')
        .filter((line) => line.startsWith(prefix));
      return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
  };
}

// The API's page. Swagger UI would save a file that it has decoded as text, so content reaches it as a download.
declare const SwaggerUIBundle: (options: object) => void;

interface Operation {
  parameters?: object[];
}

interface Description {
  paths: Record<string, Operation & Record<string, Operation>>;
}

const TRUE_TYPE = 'x-true-content-type';

/** Swagger UI lists a path's own parameters last, though they are the ones that must be filled in. */
function withPathsFirst(description: Description): Description {
  for (const path of Object.values(description.paths)) {
    const { parameters = [], ...operations } = path;
    for (const operation of Object.values(operations))
      operation.parameters = [...parameters, ...(operation.parameters ?? [])];
    delete path.parameters;
  }
  return description;
}

async function fetchAsBytes(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  const { pathname } = new URL(response.url);
  if (!response.ok || !(response.headers.has('X-Ballast-Seed') || pathname.endsWith('.tar'))) return response;
  const headers = new Headers(response.headers);
  headers.set(TRUE_TYPE, headers.get('Content-Type')!);
  headers.set('Content-Type', 'application/octet-stream');
  if (!headers.has('Content-Disposition'))
    headers.set('Content-Disposition', `attachment; filename*=UTF-8''${pathname.split('/').at(-1)}`);
  return new Response(response.body, { status: response.status, headers });
}

function withTrueType<T extends { headers?: Record<string, string> }>(response: T): T {
  const { [TRUE_TYPE]: type, ...headers } = response.headers ?? {};
  return type ? Object.assign(response, { headers: { ...headers, 'content-type': type } }) : response;
}

SwaggerUIBundle({
  spec: withPathsFirst((await (await fetch('openapi.json')).json()) as Description),
  dom_id: '#docs',
  // Without this, the page would send the description to an outside service.
  validatorUrl: null,
  deepLinking: true,
  requestInterceptor: (request: object) => Object.assign(request, { userFetch: fetchAsBytes }),
  responseInterceptor: withTrueType,
});

export {};

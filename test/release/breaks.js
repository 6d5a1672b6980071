// Finds the ways in which one OpenAPI description would break a client of another.

/** A finding's `problem` says more exactly what is wrong with a file as releases go on. A job fails or passes by its state. */
const OPEN_LIST = /\.findings\[\]\.problem$/;

/** `way` is `in` for what a client sends, which may only get looser, and `out` for what it reads, which may only get stricter. */
function* schemaBreaks(old, next, way, where) {
  if (!old) return;
  if (!next) return yield `${where} is gone`;
  const [narrow, wide] = way === 'in' ? [old, next] : [next, old];
  if (narrow.anyOf || wide.anyOf) {
    const fits = (one, other) =>
      [...schemaBreaks(...(way === 'in' ? [one, other] : [other, one]), way, where)].length === 0;
    if (!(narrow.anyOf ?? [narrow]).every((one) => (wide.anyOf ?? [wide]).some((other) => fits(one, other))))
      yield `${where} has other types`;
    return;
  }
  if (narrow.type !== wide.type && !(narrow.type === 'integer' && wide.type === 'number'))
    yield `${where} has another type`;
  const [fewer, more] = OPEN_LIST.test(where) ? [old, next] : [narrow, wide];
  if (more.enum && !fewer.enum?.every((value) => more.enum.includes(value)))
    yield `${where} has other values`;
  if (narrow.nullable && !wide.nullable) yield `${where} differs in null`;
  if (wide.pattern && wide.pattern !== narrow.pattern) yield `${where} has another pattern`;
  if (way === 'in' && next.additionalProperties === false && old.additionalProperties !== false)
    yield `${where} is closed`;
  for (const key of ['minimum', 'minLength', 'minItems'])
    if (wide[key] > (narrow[key] ?? -Infinity)) yield `${where} has another ${key}`;
  for (const key of ['maximum', 'maxLength', 'maxItems'])
    if (wide[key] < (narrow[key] ?? Infinity)) yield `${where} has another ${key}`;
  for (const name of wide.required ?? [])
    if (!narrow.required?.includes(name)) yield `${where}.${name} differs in being required`;
  for (const name in old.properties) {
    // A job's spec is the client's own input, given back.
    const fieldWay = name === 'spec' || name === 'expanded' ? 'in' : way;
    yield* schemaBreaks(old.properties[name], next.properties?.[name], fieldWay, `${where}.${name}`);
  }
  yield* schemaBreaks(old.items, next.items, way, `${where}[]`);
}

function* bodyBreaks(old, next, way, where) {
  for (const type in old?.content)
    yield* schemaBreaks(old.content[type].schema, next?.content?.[type]?.schema, way, `${where} ${type}`);
}

function* operationBreaks(old, next, where) {
  if (!next) return yield `${where} is gone`;
  for (const key of ['operationId', 'security', 'x-eov-allow-unknown-query-parameters']) {
    if ((old[key] || key === 'security') && JSON.stringify(old[key]) !== JSON.stringify(next[key]))
      yield `${where} has another ${key}`;
  }
  for (const name in old.parameters)
    yield* schemaBreaks(old.parameters[name].schema, next.parameters[name]?.schema, 'in', `${where} ${name}`);
  for (const name in next.parameters)
    if (next.parameters[name].required && !old.parameters[name]?.required)
      yield `${where} ${name} is required`;
  if (next.requestBody?.required && !old.requestBody?.required) yield `${where} needs a body`;
  yield* bodyBreaks(old.requestBody, next.requestBody, 'in', where);
  for (const [status, response] of Object.entries(old.responses)) {
    if (!next.responses[status]) yield `${where} ${status} is gone`;
    for (const name in response.headers)
      if (!next.responses[status]?.headers?.[name]) yield `${where} ${status} ${name} is gone`;
    yield* bodyBreaks(response, next.responses[status], 'out', `${where} ${status}`);
  }
}

function operationsOf(description) {
  const inline = (_, value) =>
    value?.$ref
      ? value.$ref
          .split('/')
          .slice(1)
          .reduce((parent, key) => parent[key], description)
      : value;
  const paths = JSON.parse(JSON.stringify(description.paths, inline));
  return new Map(
    Object.entries(paths).flatMap(([path, { parameters: shared = [], ...methods }]) =>
      Object.entries(methods).map(([method, operation]) => {
        const parameters = Object.fromEntries(
          [...shared, ...(operation.parameters ?? [])].map((each) => [`${each.in} ${each.name}`, each]),
        );
        return [`${method} ${path}`, { ...operation, parameters }];
      }),
    ),
  );
}

export function breaksBetween(released, current) {
  const operations = operationsOf(current);
  return [...operationsOf(released)].flatMap(([name, operation]) => [
    ...operationBreaks(operation, operations.get(name), name),
  ]);
}

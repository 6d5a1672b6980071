// Renders the Helm chart, and does here what a kubelet would do with its pods.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { subfolder } from './folders.js';
import { scratch } from './fixtures.js';
import { attempt } from './programs.js';

export function helm(args, values = {}, options = {}) {
  const file = join(scratch(), 'values.json');
  writeFileSync(file, JSON.stringify(values));
  return attempt('helm', [...args, 'helm/ballast', '--values', file], options);
}

export async function render(values, ...flags) {
  const { code, stdout, stderr } = await helm(['template', 'test', ...flags], values);
  if (code !== 0) throw new Error(stderr);
  return parseAllDocuments(stdout, { version: '1.1' })
    .map((document) => document.toJS())
    .filter(Boolean);
}

const packageVersion = JSON.parse(readFileSync('package.json', 'utf8')).version;

/** The charts of earlier releases, as packages. */
export const RELEASED_CHARTS = readdirSync('test/release/charts')
  .filter((name) => name !== `ballast-${packageVersion}.tgz`)
  .map((name) => `test/release/charts/${name}`);

export function podOf(object) {
  return object.kind === 'Pod' ? object.spec : (object.spec?.jobTemplate ?? object).spec?.template?.spec;
}

/**
 * The command line and the environment of an object's container. Each mount becomes a folder under `root`,
 * `fields` stands for the downward API, and `url` for the Service.
 */
export function containerOf(objects, kind, { root, fields = {}, url }) {
  const pod = podOf(objects.find((object) => object.kind === kind));
  const [{ command = [], args, env, volumeMounts = [] }] = pod.containers;
  const named = (kind, name) =>
    objects.find((object) => object.kind === kind && object.metadata.name === name);
  const replacements = [['http://test-ballast:8080', url]];
  for (const { name, mountPath } of volumeMounts) {
    const { configMap } = pod.volumes.find((volume) => volume.name === name);
    const folder = subfolder(configMap ? scratch() : root, name);
    for (const [file, text] of Object.entries(named('ConfigMap', configMap?.name)?.data ?? {}))
      writeFileSync(join(folder, file), text);
    replacements.push([new RegExp(`(?<=^|=)${mountPath}(?=/|,|$)`, 'g'), folder]);
  }
  const local = (text) => replacements.reduce((result, [from, to]) => result.replaceAll(from, to), text);
  const valueOf = ({ value, valueFrom: { secretKeyRef, fieldRef } = {} }) =>
    secretKeyRef
      ? atob(named('Secret', secretKeyRef.name).data[secretKeyRef.key])
      : fieldRef
        ? fields[fieldRef.fieldPath]
        : local(value);
  const values = Object.fromEntries(env.map((variable) => [variable.name, valueOf(variable)]));
  return {
    command,
    env: values,
    args: args.map((arg) =>
      local(arg).replace(/\$\$|\$\((\w+)\)/g, (text, name) => (name ? (values[name] ?? text) : '$')),
    ),
  };
}

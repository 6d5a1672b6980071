// Gives the scenarios their engine and cluster: a throwaway guest's, or those that the environment names.
import { startLab } from './guest/lab.js';

const NAMES = ['TEST_IMAGE', 'TEST_DOCKER_HOST', 'TEST_KUBECONFIG', 'TEST_KUBE_CONTEXT'];

function namedLab(env) {
  const missing = NAMES.filter((name) => !env[name]);
  if (missing.length > 0)
    throw new Error(`To use your own engine and cluster, also set ${missing.join(', ')}.`);
  if (!/:[\w.-]+$/.test(env.TEST_IMAGE)) throw new Error('TEST_IMAGE needs a tag, as in ballast:dev.');
  return {
    image: env.TEST_IMAGE,
    engine: { host: env.TEST_DOCKER_HOST, publishedUrl: 'http://127.0.0.1:8080' },
    cluster: {
      kubeconfig: env.TEST_KUBECONFIG,
      context: env.TEST_KUBE_CONTEXT,
      smallClass: env.TEST_SMALL_CLASS,
      sharedClass: env.TEST_SHARED_CLASS,
    },
  };
}

export default async function setup({ provide }) {
  if ([...NAMES, 'TEST_SMALL_CLASS', 'TEST_SHARED_CLASS'].some((name) => process.env[name]))
    return provide('lab', namedLab(process.env));
  const { settings, stop } = await startLab();
  provide('lab', settings);
  return stop;
}

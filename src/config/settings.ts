/** The settings of `ballast serve`, by their names in the environment. Each is also a flag. */
export const SETTINGS = {
  HOST: { value: 'address', default: '127.0.0.1', help: 'the address to listen on; :: is every address' },
  PORT: { value: 'number', default: '8080', help: 'the port; 0 picks a free one' },
  BALLAST_VOLUMES: { value: 'name=path,...', help: 'the folders that jobs write to; each must exist' },
  BALLAST_RESERVE: {
    value: 'size',
    help: 'a size, a percentage or "memory" to leave free (default: 5%, at most 5GB)',
  },
  BALLAST_VOLUME_TIMEOUT: {
    value: 'duration',
    default: '2s',
    help: 'a volume that is silent this long counts as hung',
  },
  BALLAST_STATE_DIR: {
    value: 'folder',
    help: 'where job records and the token are kept (default: ./ballast-data/state)',
  },
  BALLAST_ASSETS_DIR: { value: 'folder', help: 'word lists and templates' },
  BALLAST_PUBLIC_ASSETS: {
    value: 'true|false',
    default: 'false',
    help: 'let content use them without the token',
  },
  BALLAST_TOKEN: {
    value: 'text',
    help: 'the bearer token for jobs, volumes and assets (default: the one in the state folder)',
  },
  BALLAST_TOKEN_FILE: { value: 'file', help: 'a file that holds the token' },
  BALLAST_PRIVATE: { value: 'true|false', default: 'false', help: 'guard content as jobs are guarded' },
  BALLAST_MAX_SIZE: { value: 'size', default: '1PB', help: 'the largest download or file' },
  BALLAST_MAX_STREAMS: { value: 'number', default: '4096', help: 'the most transfers at once' },
  BALLAST_WORKERS: { value: 'number|auto', default: '1', help: 'the processes that serve HTTP' },
  BALLAST_TLS_CERT: { value: 'file', help: 'a PEM certificate chain, to serve HTTPS' },
  BALLAST_TLS_KEY: { value: 'file', help: "the certificate's PEM key" },
  BALLAST_HTTP2: { value: 'true|false', default: 'false', help: 'with TLS, offer HTTP/2 beside HTTP/1.1' },
  BALLAST_BASE_PATH: {
    value: 'path',
    help: 'the path under which a proxy serves Ballast, such as /lab/ballast',
  },
  BALLAST_STALL_TIMEOUT: {
    value: 'duration',
    default: '60s',
    help: 'drop a client that moves no byte for this long',
  },
  BALLAST_DRAIN_DELAY: {
    value: 'duration',
    default: '0s',
    help: 'after SIGTERM, take new transfers for this long',
  },
  BALLAST_DRAIN_TIMEOUT: {
    value: 'duration',
    default: '25s',
    help: 'then let open transfers run for this long',
  },
  BALLAST_LOG_LEVEL: {
    value: 'level',
    default: 'info',
    help: 'silent, error, warn, info, or debug for a line a request',
  },
} satisfies Record<string, Setting>;

export interface Setting {
  /** What the value is, for the help text. */
  value: string;
  default?: string;
  help: string;
}

export type Environment = Record<string, string | undefined>;

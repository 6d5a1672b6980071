import { formatDate } from '../../../units/date.js';
import { escapeJson } from '../../text/escapes.js';
import type { SlotWriter } from '../../text/slots.js';

export interface LogFormat {
  /** A day as this format writes it, just before the time. */
  day(seconds: number): string;
  /** Lays out a line. `stamp` writes some text, the day, the time and more text. */
  line(writer: SlotWriter, stamp: (before: string, after: string) => SlotWriter): void;
  /** The last line, which `filler` stretches to the size. */
  lastLine(timestamp: string, filler: string, needle: string | undefined): string;
}

const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

const range = (count: number): number[] => [...Array(count).keys()];
/** Some texts so many times each, which makes them that much more likely. */
const weighted = (weights: Record<string, number>): string[] =>
  Object.entries(weights).flatMap(([text, times]) => Array<string>(times).fill(text));
const each = (texts: (string | number)[], write: (text: string) => string): string[] =>
  texts.map((text) => write(String(text)));

/** The three networks that RFC 5737 keeps for documentation. */
const ADDRESSES = ['192.0.2', '198.51.100', '203.0.113'].flatMap((network) =>
  range(254).map((host) => `${network}.${host + 1}`),
);
const METHODS = weighted({ GET: 20, POST: 5, PUT: 2, HEAD: 1, DELETE: 1 });
const STATUSES = weighted({
  200: 40,
  201: 3,
  206: 1,
  301: 1,
  302: 2,
  400: 1,
  401: 1,
  403: 1,
  404: 4,
  500: 1,
  503: 1,
});
const SIZES = range(600).map((i) => 120 + ((i * 7919) % 600) * (1 + (i % 7) * (i % 23)));
const EXTENSIONS = weighted({ '': 4, '.html': 3, '.json': 2, '.css': 1, '.png': 1, '.jpg': 1, '.js': 1 });
const LEVELS = weighted({ info: 12, warn: 2, debug: 3, error: 1 });
const HOSTS = range(24).map((i) => `${['web', 'api', 'job'][i % 3]}-0${1 + (i % 8)}.example.com`);
const AGENTS = [
  ...range(10).flatMap((i) => [
    `Mozilla/5.0 (X11; Linux x86_64; rv:12${i}.0) Gecko/20100101 Firefox/12${i}.0`,
    `Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/12${i}.0.0.0 Safari/537.36`,
    `curl/8.${i}.0`,
  ]),
];

const isoDay = (seconds: number): string => formatDate(seconds).slice(0, 11);

function apacheDay(seconds: number): string {
  const [year, month, day] = isoDay(seconds).slice(0, 10).split('-');
  return `${day}/${MONTHS[Number(month) - 1]}/${year}:`;
}

const REQUEST = {
  start: each(METHODS, (method) => `${method} /`),
  end: each(EXTENSIONS, (extension) => `${extension} HTTP/1.1" `),
  status: each(STATUSES, (status) => `${status} `),
  size: each(SIZES, String),
  agent: each(AGENTS, (agent) => `" "${agent}"\n`),
};

const path = (writer: SlotWriter): SlotWriter => writer.phrase(1).text('/').phrase(1);

const commonLine: LogFormat['line'] = (writer, stamp) => {
  writer.oneOf(ADDRESSES);
  path(stamp(' - - [', ' +0000] "').oneOf(REQUEST.start))
    .oneOf(REQUEST.end)
    .oneOf(REQUEST.status)
    .oneOf(REQUEST.size);
};

function lastRequest(timestamp: string, target: string): string {
  return `${ADDRESSES[0]} - - [${timestamp} +0000] "GET /${target} HTTP/1.1" 200 512`;
}

/** An application's line, as JSON or as logfmt. `field` writes what stands between one value and the next. */
function structured(
  field: (name: string, after: 'start' | 'text' | 'number', isText: boolean) => string,
  end: string,
): LogFormat {
  const levels = each(LEVELS, (level) => level + field('ip', 'text', true));
  const methods = each(
    METHODS,
    (method) => `${field('method', 'text', true)}${method}${field('path', 'text', true)}/`,
  );
  const statuses = each(
    STATUSES,
    (status) => `${field('status', 'text', false)}${status}${field('bytes', 'number', false)}`,
  );
  const sizes = each(SIZES, (size) => size + field('msg', 'number', true));
  const start = field('time', 'start', true);
  const beforeLevel = `Z${field('level', 'text', true)}`;
  return {
    day: isoDay,
    line(writer, stamp) {
      path(stamp(start, beforeLevel).oneOf(levels).oneOf(ADDRESSES).oneOf(methods))
        .oneOf(statuses)
        .oneOf(sizes);
      writer.phrase(3 + writer.draw(6)).text(end);
    },
    lastLine: (timestamp, filler, needle) =>
      [
        start,
        timestamp,
        beforeLevel,
        levels[0],
        ADDRESSES[0],
        methods[0],
        filler,
        statuses[0],
        sizes[0],
        escapeJson(needle ?? 'done'),
        end,
      ].join(''),
  };
}

const SYSLOG = {
  priority: each(weighted({ 134: 12, 132: 2, 135: 3, 131: 1 }), (priority) => `<${priority}>1 `),
  source: HOSTS.map((host, i) => `${host} app ${1200 + 137 * i} - [origin ip="`),
};

export const FORMATS: Record<string, LogFormat> = {
  combined: {
    day: apacheDay,
    line(writer, stamp) {
      commonLine(writer, stamp);
      (writer.draw(3) === 0 ? writer.text(' "-') : writer.text(' "https://www.example.com/').phrase(1)).oneOf(
        REQUEST.agent,
      );
    },
    lastLine: (timestamp, filler, needle) =>
      `${lastRequest(timestamp, filler)} "-" "${escapeJson(needle ?? 'curl/8.0.0')}"\n`,
  },
  common: {
    day: apacheDay,
    line(writer, stamp) {
      commonLine(writer, stamp);
      writer.text('\n');
    },
    // This format has no free text, so the needle is part of the URL.
    lastLine: (timestamp, filler, needle) =>
      `${lastRequest(timestamp, needle ? `${filler}?q=${encodeURIComponent(needle)}` : filler)}\n`,
  },
  // RFC 5424.
  syslog: {
    day: isoDay,
    line(writer, stamp) {
      writer.oneOf(SYSLOG.priority);
      stamp('', 'Z ')
        .oneOf(SYSLOG.source)
        .oneOf(ADDRESSES)
        .text('"] ')
        .phrase(4 + writer.draw(9))
        .text('\n');
    },
    lastLine: (timestamp, filler, needle) =>
      `${SYSLOG.priority[0]}${timestamp}Z ${SYSLOG.source[0]}${ADDRESSES[0]}"] ${filler} ${needle ?? 'done'}\n`,
  },
  json: structured(
    (name, after, isText) =>
      `${{ start: '{', text: '",', number: ',' }[after]}"${name}":${isText ? '"' : ''}`,
    '"}\n',
  ),
  logfmt: structured(
    (name, after) => `${after === 'start' ? '' : ' '}${name}=${name === 'msg' ? '"' : ''}`,
    '"\n',
  ),
};

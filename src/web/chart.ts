import type UPlot from 'uplot';
import { formatBytes } from '../units/format.js';
import { byId, repeat, setText } from './dom.js';

declare const uPlot: typeof UPlot;

const SECONDS = 60;
const HEIGHT = 170;
const LINES = { http: '--accent', volume: '--second' };

/** Read at each drawing, so that the chart follows a change between light and dark. */
function color(variable: string): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(variable);
}

function speedLabel(bytesPerSecond: number): string {
  return `${formatBytes(bytesPerSecond)}/s`;
}

/** Draws the last minute of `ballast_bytes_per_second`. */
export function startChart(): void {
  const box = byId('chart');
  const ages = Array.from({ length: SECONDS + 1 }, (_, i) => i - SECONDS);
  const speeds = Object.keys(LINES).map(() => ages.map((): number | null => null));
  const axis = {
    stroke: color('--faint'),
    grid: { stroke: color('--line'), width: 1 },
    ticks: { show: false },
  };
  const options: UPlot.Options = {
    width: box.clientWidth,
    height: HEIGHT,
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false },
      y: { range: (_, __, max) => [0, 2 ** Math.ceil(Math.log2(Math.max(1024, max ?? 0)))] },
    },
    axes: [
      { ...axis, size: 26, values: (_, ticks) => ticks.map((age) => (age === 0 ? 'now' : `${age}s`)) },
      {
        ...axis,
        size: 72,
        splits: (_, __, ___, max) => [0, max / 2, max],
        values: (_, ticks) => ticks.map(speedLabel),
      },
    ],
    series: [
      {},
      ...Object.values(LINES).map((variable) => ({
        stroke: color(variable),
        width: 2,
        points: { show: false },
      })),
    ],
  };
  const chart = new uPlot(options, [ages, ...speeds], box);
  new ResizeObserver(() => chart.setSize({ width: box.clientWidth, height: HEIGHT })).observe(box);

  repeat(1000, async () => {
    const metrics = await fetch('metrics')
      .then((response) => response.text())
      .catch(() => '');
    for (const [i, destination] of Object.keys(LINES).entries()) {
      const value = new RegExp(
        `^ballast_bytes_per_second\\{destination="${destination}"\\} (\\S+)`,
        'm',
      ).exec(metrics)?.[1];
      speeds[i] = [...speeds[i]!.slice(1), value === undefined ? null : Number(value)];
      setText(byId(`speed-${destination}`), value === undefined ? 'unknown' : speedLabel(Number(value)));
    }
    chart.setData([ages, ...speeds]);
  });
}

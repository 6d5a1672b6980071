const NAME = 'ballast_request_duration_seconds';
const BOUNDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300, Infinity];

interface Sample {
  metricName: string;
  labels: Record<string, string | number>;
  value: number;
}

/** A histogram of requests' times, by operation. prom-client's own checks its labels at every request, which is slow. */
export class Durations {
  private readonly byOperation = new Map<string, { counts: number[]; sum: number }>();

  add(operation: string, seconds: number): void {
    let series = this.byOperation.get(operation);
    if (!series) this.byOperation.set(operation, (series = { counts: BOUNDS.map(() => 0), sum: 0 }));
    series.counts[BOUNDS.findIndex((bound) => seconds <= bound)]!++;
    series.sum += seconds;
  }

  /** As prom-client gives a histogram. */
  toJSON(): { name: string; help: string; type: string; aggregator: string; values: Sample[] } {
    const values = [...this.byOperation].flatMap(([operation, { counts, sum }]): Sample[] => {
      let total = 0;
      return [
        ...BOUNDS.map((bound, i) => ({
          metricName: `${NAME}_bucket`,
          labels: { le: bound === Infinity ? '+Inf' : bound, operation },
          value: (total += counts[i]!),
        })),
        { metricName: `${NAME}_sum`, labels: { operation }, value: sum },
        { metricName: `${NAME}_count`, labels: { operation }, value: total },
      ];
    });
    return {
      name: NAME,
      help: 'The time from a request to the end of its response.',
      type: 'histogram',
      aggregator: 'sum',
      values,
    };
  }
}

# compose.yaml uses these as they are. The chart puts the release's own labels in place of the job label.
groups:
  - name: ballast
    rules:
      - alert: BallastDown
        expr: absent(up{job="ballast"} == 1)
        for: 5m
        labels: { severity: critical }
        annotations: { summary: No Ballast pod answers. }
      - alert: BallastJobFailed
        # A failure before the first scrape shows no increase, so in a young process any failure counts.
        expr: |
          increase(ballast_jobs_ended_total{job="ballast", state="failed"}[15m]) > 0
          or (
            ballast_jobs_ended_total{job="ballast", state="failed"} > 0
            and ignoring (state) time() - process_start_time_seconds{job="ballast"} < 900
          )
        labels: { severity: warning }
        annotations: { summary: 'A job failed. GET /v1/jobs?state=failed gives the cause.' }
      - alert: BallastJobWaiting
        expr: ballast_jobs_waiting{job="ballast"} > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          { summary: 'A job waits for a volume or the state folder. Its waitingFor field says which.' }
      - alert: BallastVolumeUnavailable
        expr: ballast_volume_up{job="ballast"} == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: 'The volume {{ $labels.volume }} cannot be read.' }
      - alert: BallastVolumeInReserve
        expr: ballast_volume_free_bytes{job="ballast"} < 0.9 * ballast_volume_reserve_bytes{job="ballast"}
        for: 10m
        labels: { severity: warning }
        annotations: { summary: 'Something is using the reserve of the volume {{ $labels.volume }}.' }
      - alert: BallastStreamsRefused
        expr: rate(ballast_refusals_total{job="ballast", reason="too_many_streams"}[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: Transfers are refused at BALLAST_MAX_STREAMS or at the memory budget. }
      - alert: BallastMemoryBudgetLow
        expr: ballast_memory_used_bytes{job="ballast"} > 0.75 * ballast_memory_budget_bytes{job="ballast"}
        for: 10m
        labels: { severity: warning }
        annotations:
          { summary: 'Transfers hold most of the memory budget. Raise the memory limit, or add replicas.' }

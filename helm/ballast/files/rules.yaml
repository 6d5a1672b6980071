# The chart puts the release's own labels in the braces.
groups:
  - name: ballast
    rules:
      - alert: BallastDown
        expr: absent(up{RELEASE} == 1)
        for: 5m
        labels: { severity: critical }
        annotations: { summary: No Ballast pod answers. }
      - alert: BallastJobFailed
        expr: increase(ballast_jobs_ended_total{RELEASE, state="failed"}[15m]) > 0
        labels: { severity: warning }
        annotations: { summary: 'A job failed. GET /v1/jobs?state=failed gives the cause.' }
      - alert: BallastVolumeUnavailable
        expr: ballast_volume_up{RELEASE} == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: 'The volume {{ $labels.volume }} cannot be read.' }
      - alert: BallastVolumeInReserve
        expr: ballast_volume_free_bytes{RELEASE} < 0.9 * ballast_volume_reserve_bytes{RELEASE}
        for: 10m
        labels: { severity: warning }
        annotations: { summary: 'Something is using the reserve of the volume {{ $labels.volume }}.' }
      - alert: BallastStreamsRefused
        expr: rate(ballast_refusals_total{RELEASE, reason="too_many_streams"}[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: Transfers are refused at BALLAST_MAX_STREAMS. }

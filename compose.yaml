# Ballast with Prometheus and Grafana. docs/deployment.md says how to start it.
services:
  ballast:
    build: .
    read_only: true
    stop_grace_period: 30s
    environment:
      BALLAST_TOKEN: ${BALLAST_TOKEN:?Set BALLAST_TOKEN to a token of your choice}
    ports: ['127.0.0.1:8080:8080']
    volumes: ['data:/data']

  prometheus:
    image: prom/prometheus:v3.5.0
    # Prometheus reads a token only from a file.
    environment:
      BALLAST_TOKEN: ${BALLAST_TOKEN}
    entrypoint:
      [sh, -c, 'printf %s "$$BALLAST_TOKEN" >/tmp/ballast-token && exec prometheus "$$@"', prometheus]
    command: [--config.file=/etc/prometheus/prometheus.yml, --storage.tsdb.path=/prometheus]
    ports: ['127.0.0.1:9090:9090']
    volumes:
      - ./compose/prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ./helm/ballast/files/rules.yaml:/etc/prometheus/rules.yaml:ro

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /dashboards/ballast.json
    ports: ['127.0.0.1:3000:3000']
    volumes:
      - ./compose/grafana-datasource.yaml:/etc/grafana/provisioning/datasources/ballast.yaml:ro
      - ./compose/grafana-dashboards.yaml:/etc/grafana/provisioning/dashboards/ballast.yaml:ro
      - ./helm/ballast/files/dashboard.json:/dashboards/ballast.json:ro

volumes:
  data: {}

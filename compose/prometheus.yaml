global: { scrape_interval: 5s, evaluation_interval: 15s }
rule_files: [rules.yaml]
scrape_configs:
  - job_name: ballast
    authorization: { credentials_file: /tmp/ballast-token }
    static_configs:
      # The dashboard picks a server by its namespace.
      - { targets: ['ballast:8080'], labels: { namespace: compose } }

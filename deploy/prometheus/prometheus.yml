# Scrapes the cluster of ../secure/compose.yaml.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: almagest
    scheme: https
    authorization:
      credentials_file: metrics.keys
    tls_config:
      ca_file: ca.crt
      # The servers share one certificate, which always has this name.
      server_name: localhost
    static_configs:
      - targets:
          - coordinator-1:7151
          - coordinator-2:7151
          - node-1:7151
          - node-2:7151
          - node-3:7151
          - zookeeper-1:7151
          - zookeeper-2:7151
          - zookeeper-3:7151

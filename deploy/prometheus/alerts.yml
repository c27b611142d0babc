groups:
  - name: almagest
    rules:
      - alert: ServerDown
        expr: up{job="almagest"} == 0
        for: 2m
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: ShardDown
        expr: max by (collection, shard) (almagest_replica_serving) == 0
        for: 1m
        annotations:
          summary: "No replica serves shard {{ $labels.shard }} of {{ $labels.collection }}"
      - alert: ReplicaAway
        expr: max by (collection, shard, node) (almagest_replica_serving) == 0
        for: 15m
        annotations:
          summary: "A replica of shard {{ $labels.shard }} of {{ $labels.collection }} is not serving"
      - alert: ReplicaLagging
        expr: max by (collection, shard, node) (almagest_replica_lag_entries) > 1000
        for: 10m
        annotations:
          summary: "A replica of shard {{ $labels.shard }} of {{ $labels.collection }} is behind"
      - alert: ZooKeeperAway
        expr: almagest_zookeeper_connected == 0
        for: 2m
        annotations:
          summary: "{{ $labels.instance }} cannot reach ZooKeeper, so no lost replica is replaced"
      - alert: Overloaded
        expr: rate(almagest_refusals_total{reason="OVERLOADED"}[5m]) > 0
        for: 10m
        annotations:
          summary: "{{ $labels.instance }} is shedding load"
      - alert: CertificateExpiring
        expr: almagest_certificate_expiry_timestamp_seconds - time() < 30 * 86400
        annotations:
          summary: "A certificate of {{ $labels.instance }} expires within 30 days"

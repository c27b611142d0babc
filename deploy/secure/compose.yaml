# Three ZooKeepers, three shard nodes and two coordinators, with TLS and API keys. Any one of them may be lost.
#   docker compose -f deploy/secure/compose.yaml up --build --detach

x-server: &server
  image: almagest
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 1m
  environment:
    ALMAGEST_SECRETS: /secrets
    ALMAGEST_ENSEMBLE: zookeeper-1:2181,zookeeper-2:2181,zookeeper-3:2181
    ALMAGEST_ZOOKEEPER: zookeeper-1:2181,zookeeper-2:2181,zookeeper-3:2181
    JAVA_OPTS: ${JAVA_OPTS:--Xmx1g}

x-zookeeper: &zookeeper
  <<: *server
  depends_on:
    secrets: { condition: service_completed_successfully }

x-node: &node
  <<: *server
  depends_on:
    zookeeper-1: { condition: service_healthy }
    zookeeper-2: { condition: service_healthy }
    zookeeper-3: { condition: service_healthy }

x-coordinator: &coordinator
  <<: *server
  volumes: ["secrets:/secrets:ro"]
  depends_on:
    node-1: { condition: service_healthy }
    node-2: { condition: service_healthy }
    node-3: { condition: service_healthy }

services:
  # Makes the certificates, passwords and keys at the first start.
  secrets:
    image: almagest
    pull_policy: build
    build:
      context: ../..
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${BASE_IMAGE:-eclipse-temurin:17-jdk}
    command: secrets /secrets --if-missing --host coordinator-1,coordinator-2
    healthcheck: { disable: true }
    volumes: ["secrets:/secrets"]

  zookeeper-1:
    <<: *zookeeper
    command: zookeeper --advertise zookeeper-1
    volumes: ["zookeeper-1:/data", "secrets:/secrets:ro"]

  zookeeper-2:
    <<: *zookeeper
    command: zookeeper --advertise zookeeper-2
    volumes: ["zookeeper-2:/data", "secrets:/secrets:ro"]

  zookeeper-3:
    <<: *zookeeper
    command: zookeeper --advertise zookeeper-3
    volumes: ["zookeeper-3:/data", "secrets:/secrets:ro"]

  node-1:
    <<: *node
    command: shard-node --advertise node-1
    volumes: ["node-1:/data", "secrets:/secrets:ro"]

  node-2:
    <<: *node
    command: shard-node --advertise node-2
    volumes: ["node-2:/data", "secrets:/secrets:ro"]

  node-3:
    <<: *node
    command: shard-node --advertise node-3
    volumes: ["node-3:/data", "secrets:/secrets:ro"]

  coordinator-1:
    <<: *coordinator
    command: coordinator --advertise coordinator-1
    ports: ["127.0.0.1:7150:7150", "127.0.0.1:7151:7151"]

  coordinator-2:
    <<: *coordinator
    command: coordinator --advertise coordinator-2
    ports: ["127.0.0.1:7250:7150", "127.0.0.1:7251:7151"]

  # Started only when named. It needs ca.crt and metrics.keys copied beside its configuration.
  prometheus:
    profiles: [monitoring]
    image: ${PROMETHEUS_IMAGE:-prom/prometheus}
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["../prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]

volumes:
  secrets:
  zookeeper-1:
  zookeeper-2:
  zookeeper-3:
  node-1:
  node-2:
  node-3:
  prometheus:

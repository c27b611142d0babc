# ZooKeeper, three shard nodes and a coordinator, without security, reachable from this machine alone.
#   docker compose -f deploy/compose.yaml up --build --detach

x-server: &server
  image: almagest
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 1m
  environment:
    ALMAGEST_INSECURE: "true"
    ALMAGEST_ZOOKEEPER: zookeeper:2181
    JAVA_OPTS: ${JAVA_OPTS:--Xmx1g}

x-node: &node
  <<: *server
  depends_on:
    zookeeper: { condition: service_healthy }

services:
  zookeeper:
    <<: *server
    pull_policy: build
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${BASE_IMAGE:-eclipse-temurin:17-jdk}
    command: zookeeper --advertise zookeeper
    volumes: ["zookeeper:/data"]

  node-1:
    <<: *node
    command: shard-node --advertise node-1
    volumes: ["node-1:/data"]

  node-2:
    <<: *node
    command: shard-node --advertise node-2
    volumes: ["node-2:/data"]

  node-3:
    <<: *node
    command: shard-node --advertise node-3
    volumes: ["node-3:/data"]

  coordinator:
    <<: *server
    command: coordinator --advertise coordinator
    ports: ["127.0.0.1:7150:7150", "127.0.0.1:7151:7151"]
    depends_on:
      node-1: { condition: service_healthy }
      node-2: { condition: service_healthy }
      node-3: { condition: service_healthy }

volumes:
  zookeeper:
  node-1:
  node-2:
  node-3:

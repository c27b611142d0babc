package io.almagest.deploy.containers;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Almagest;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Threads;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Hit;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusRequest;
import io.almagest.v1.StatusResponse;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;

/** With three replicas, losing any one container loses no write and spoils no answer. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ContainersTest {
    private final Random random = new Random(1);
    private final Map<String, Integer> stored = new HashMap<>();
    private Containers containers;
    private Almagest almagest;
    private RemoteCollection line;

    @BeforeAll
    @Timeout(value = 15, unit = TimeUnit.MINUTES)
    void start() throws Exception {
        containers = new Containers();
        almagest = Almagest.connect(containers.address());
        almagest.create(CreateRequest.newBuilder()
                .setName("line")
                .setDistance("euclidean")
                .setReplicas(3)
                .build());
        line = almagest.collection("line");
        writeAndSearch();
        line.reindex();
    }

    @AfterAll
    void stop() {
        almagest.close();
        containers.close();
    }

    @Test
    void theImageHasArchivesOfClassesForServersAndCommands() throws Exception {
        assertThat(containers.run("coordinator", "cat", "/proc/1/maps")).contains("/opt/almagest/cds/server-");
        assertThat(containers.run("coordinator", "env", "JAVA_OPTS=-Xlog:class+load", "almagest", "--version"))
                .contains("io.almagest.cli.Main source: shared objects");
    }

    /** Points on a line, so that a scan is a subtraction. */
    private void writeAndSearch() {
        for (int round = 0; round < 5; round++) {
            Map<String, Integer> points = random.ints(200, 0, 3000)
                    .distinct()
                    .boxed()
                    .collect(Collectors.toMap(String::valueOf, id -> random.nextInt(100_000)));
            List<String> doomed =
                    random.ints(50, 0, 3000).mapToObj(String::valueOf).toList();
            line.upsert(points.entrySet().stream()
                    .map(point -> Data.object(point.getKey(), Data.vector(point.getValue())))
                    .toList());
            line.delete(doomed);
            stored.putAll(points);
            doomed.forEach(stored::remove);

            int query = random.nextInt(100_000);
            List<String> scan = stored.keySet().stream()
                    .sorted(Comparator.<String>comparingInt(id -> Math.abs(stored.get(id) - query))
                            .thenComparing(id -> id))
                    .toList();
            assertThat(line.knn(Data.vector(query), 10).getHitsList())
                    .extracting(Hit::getId)
                    .isEqualTo(scan.subList(0, 10));
            assertThat(line.range(Data.vector(query), 1e6))
                    .extracting(Hit::getId)
                    .containsExactlyInAnyOrderElementsOf(scan);
        }
    }

    private void survives(Runnable mend) {
        try {
            writeAndSearch();
        } finally {
            mend.run();
        }
        assertThat(Threads.waitUntil(this::isWhole, Duration.ofSeconds(90)))
                .as(() -> "every replica is back: " + almagest.status())
                .isTrue();
        writeAndSearch();
    }

    private boolean isWhole() {
        StatusResponse status =
                almagest.status(StatusRequest.newBuilder().setChecksums(true).build());
        return status.getZookeeperConnected()
                && status.getNodesCount() == 3
                && status.getShardsList().stream()
                                .filter(ShardStatus::getServing)
                                .count()
                        == 9
                && status.getShardsList().stream()
                                .map(replica -> replica.getShard() + replica.getChecksum())
                                .distinct()
                                .count()
                        == 3;
    }

    @Test
    void aKilledNode() {
        survives(containers.kill("node-1"));
    }

    @Test
    void aPausedNode() {
        survives(containers.pause("node-2"));
    }

    @Test
    void aDisconnectedNode() {
        survives(containers.disconnect("node-3"));
    }

    @Test
    void aKilledZooKeeper() {
        survives(containers.kill("zookeeper"));
    }

    @Test
    void theServersAreNotRoot() throws Exception {
        assertThat(containers.run("node-1", "cat", "/proc/1/status"))
                .containsPattern("Uid:\\s+10001")
                .contains("java");
    }
}

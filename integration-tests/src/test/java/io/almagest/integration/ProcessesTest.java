package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.net.HostAndPort;
import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Resources;
import io.almagest.rig.ProcessCluster;
import io.almagest.rig.ServerArguments;
import io.almagest.rig.ServerProcess;
import io.almagest.v1.DataObject;
import io.almagest.v1.ShardStatus;
import java.lang.ProcessBuilder.Redirect;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real processes, killed without warning. */
@Tag("slow")
class ProcessesTest {
    private static final int DIMENSION = 64;

    @TempDir
    Path directory;

    private final Resources processes = new Resources();

    @AfterEach
    void killAll() {
        processes.close();
    }

    private String startCluster() {
        return processes.add(new ProcessCluster(directory, TestJvm.COMMAND)).start(2, List.of());
    }

    private ServerProcess start(ServerArguments arguments) {
        return processes.add(TestJvm.start(arguments));
    }

    @Test
    void killingEveryProcessDuringALoadLosesNothingThatWasAcknowledged() throws Exception {
        Random random = new Random(1);
        List<DataObject> objects = Oracle.randomObjects(IntStream.range(0, 70_000), DIMENSION, random);
        int acknowledged;
        try (Almagest almagest = Almagest.connect(startCluster());
                BulkWriter writer = almagest.create("c", "euclidean").bulkWriter()) {
            for (int next = 0; writer.acknowledged() < 20_000; next++) {
                writer.add(objects.get(next));
            }
            killAll();
            assertThatThrownBy(() -> objects.forEach(writer::add)).hasMessageStartingWith("UNAVAILABLE");
            acknowledged = (int) writer.acknowledged();
        }

        try (Almagest almagest = Almagest.connect(startCluster())) {
            RemoteCollection collection = almagest.collection("c");
            Oracle oracle = new Oracle(collection.settings());
            oracle.remember(collection.scan().toList());

            assertThat(objects.subList(0, acknowledged)).allMatch(object -> oracle.objects.containsKey(object.getId()));
            assertThat(oracle.objects.values())
                    .allMatch(object -> object.equals(objects.get(Integer.parseInt(object.getId()))));
            oracle.assertAgrees(collection, Oracle.randomVector(DIMENSION, random), 10);
            collection.awaitIndexed();
            oracle.assertAgrees(collection, Oracle.randomVector(DIMENSION, random), 10);
        }
    }

    @Test
    void standaloneServesAllItsShardsWhenItSaysReadyOnNewPorts() throws Exception {
        ServerProcess first = start(ServerArguments.standalone(directory).with("--nodes", 2));
        try (Almagest almagest = Almagest.connect(first.address())) {
            almagest.create("c", "cosine").upsert(Oracle.randomObjects(IntStream.range(0, 50), 2, new Random(1)));
        }
        Run.of(Map.of(), "standalone", "--data-dir", directory, "--port", 0).failed(1, "in use by another process");
        assertThat(first.terminate(Duration.ofMinutes(1))).isTrue();

        ServerProcess second = start(ServerArguments.standalone(directory));

        assertThat(Run.of(Map.of(), "count", "c", "--server", second.address()).succeeded())
                .isEqualTo("50\n");
    }

    @Test
    void theDataOfStandaloneOpensInAClusterAndSpreadsOverItsNodes() {
        Random random = new Random(1);
        Oracle oracle;
        ServerProcess standalone = start(ServerArguments.standalone(directory));
        try (Almagest almagest = Almagest.connect(standalone.address())) {
            RemoteCollection points = almagest.create("c", "euclidean");
            oracle = new Oracle(points.settings());
            points.upsert(oracle.remember(Oracle.randomObjects(IntStream.range(0, 3000), 4, random)));
        }
        standalone.terminate();

        String coordinator = startCluster();
        Run.of(Map.of(), "update", "c", "--shards", 2, "--server", coordinator).succeeded();
        try (Almagest almagest = Almagest.connect(coordinator)) {
            TestCluster.eventually("each node has a shard", () -> {
                List<ShardStatus> shards = almagest.status().getShardsList();
                return shards.size() == 2
                        && !shards.get(0).getNode().equals(shards.get(1).getNode());
            });
            oracle.assertAgrees(almagest.collection("c"), Oracle.randomVector(4, random), 10);
        }
    }

    @Test
    void standaloneWarmsUpUnseenAndSearchesItsNodeThroughNoSocket() throws Exception {
        Path log = directory.resolve("log");
        ServerProcess server = processes.add(ServerProcess.start(
                TestJvm.COMMAND
                        .withFlags("-Dorg.slf4j.simpleLogger.defaultLogLevel=info")
                        .withStandardError(Redirect.to(log.toFile())),
                ServerArguments.standalone(directory.resolve("data"))
                        .onFreePorts()
                        .with("--warm-up", 5)));
        try (Almagest almagest = Almagest.connect(server.address())) {
            assertThat(Files.readString(log)).contains("Warmed up").doesNotContain("WARN");
            assertThat(almagest.status().getShardsList()).isEmpty();
            RemoteCollection points = almagest.create("c", "euclidean");
            points.upsert(List.of(Data.object("a", Data.vector(1))));

            assertThat(points.knn(Data.vector(0), 1).getHitsCount()).isOne();
            assertThat(TcpPorts.connected(server.pid()))
                    .contains(HostAndPort.fromString(server.address()).getPort())
                    .doesNotContain(
                            HostAndPort.fromString(almagest.status().getNodes(0).getAddress())
                                    .getPort());
        }
    }

    @Test
    void aHeaderThatClaimsAHugeSizeIsRefusedUnderASmallHeap() throws Exception {
        Map<String, String> headers = Map.of(
                "a.fvecs", "ffffff7f00000000",
                "a.idx", "00000d027fffffff0000ffff",
                "a.npy", "934e554d50590200ffffff7f",
                "a.parquet", "504152311500ffffff7f50415231");
        for (Map.Entry<String, String> header : headers.entrySet()) {
            Path file = Files.write(
                    directory.resolve(header.getKey()), HexFormat.of().parseHex(header.getValue()));
            Process search = TestJvm.COMMAND
                    .withFlags("-Xmx32m")
                    .almagest(List.of("search", "--data", file, "--distance", "euclidean", "--query", 1, "-k", 1))
                    .redirectErrorStream(true)
                    .start();
            processes.add(search::destroyForcibly);

            // The launcher's flags silence these warnings of newer JDKs.
            assertThat(search.inputReader().lines().filter(line -> !line.isEmpty() && !line.startsWith("WARNING:")))
                    .singleElement()
                    .asString()
                    .startsWith("almagest: " + file);
            assertThat(search.waitFor()).isEqualTo(2);
        }
    }

    @Test
    void aServerWhosePartCannotRecoverSaysSoAndEnds() throws Exception {
        int port;
        try (ServerSocket free = new ServerSocket(0)) {
            port = free.getLocalPort();
        }
        ServerProcess zooKeeper = start(ServerArguments.zooKeeper(directory).with("--http-port", port));
        String address = zooKeeper.address();
        Supplier<HttpResponse<String>> health = () -> HttpClient.newHttpClient()
                .sendAsync(
                        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/health"))
                                .build(),
                        HttpResponse.BodyHandlers.ofString())
                .join();
        assertThat(health.get().body()).isEqualTo("SERVING\n");

        // Its first client's session is its first change, for which it cannot create a log.
        Disk.delete(directory.resolve("data/version-2"));
        Files.createFile(directory.resolve("data/version-2"));
        start(ServerArguments.coordinator(address));

        TestCluster.eventually("it is not serving", () -> health.get().statusCode() == 503);
        assertThat(health.get().body()).isEqualTo("NOT_SERVING\nZooKeeper has stopped after an error\n");
        assertThat(zooKeeper.awaitExit()).isEqualTo(1);
    }
}

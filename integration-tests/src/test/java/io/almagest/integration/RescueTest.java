package io.almagest.integration;

import static io.almagest.client.Data.object;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import com.google.common.primitives.Bytes;
import io.almagest.client.Filters;
import io.almagest.client.RemoteCollection;
import io.almagest.v1.DataObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** The only copy of a shard, damaged in one way at a time. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RescueTest {
    private static final int OBJECTS = 3000;

    private Path root;
    private TestCluster cluster;
    private final Map<String, DataObject> expected = new TreeMap<>();
    private int copies;

    /** Leaves "crashed": a node with most objects in its store, and the latest writes only in its log. */
    @BeforeAll
    void crashANode(@TempDir Path directory) throws IOException {
        root = directory;
        cluster = new TestCluster(root.resolve("cluster"), 1);
        RemoteCollection points = cluster.client().collection(cluster.create("euclidean", 1));
        Random random = new Random(1);
        Consumer<List<DataObject>> upsert = objects -> {
            points.upsert(objects);
            objects.forEach(object -> expected.put(object.getId(), object));
        };
        upsert.accept(Oracle.randomObjects(IntStream.range(0, OBJECTS), 16, random));
        cluster.node(0).close();
        copy(
                cluster.directoryOf(0).resolve("objects"),
                Files.createDirectory(root.resolve("crashed")).resolve("objects"));
        copy(cluster.directoryOf(0), root.resolve("older"));
        cluster.startNode(0);
        upsert.accept(List.of(object("first-in-log", Oracle.randomVector(16, random))));
        upsert.accept(Oracle.randomObjects(IntStream.of(7), 16, random));
        points.delete(List.of("8"));
        points.delete(Filters.ids(List.of("9")));
        expected.keySet().removeAll(List.of("8", "9"));
        // The store is as it was when the node stopped, and the log as it is now.
        for (String part : List.of("raft", "collections")) {
            copy(cluster.directoryOf(0).resolve(part), root.resolve("crashed").resolve(part));
        }
    }

    @AfterAll
    void stop() {
        cluster.close();
    }

    private static void copy(Path from, Path to) throws IOException {
        try (Stream<Path> files = Files.walk(from)) {
            for (Path file : files.toList()) {
                Files.copy(file, to.resolve(from.relativize(file)));
            }
        }
    }

    private record Outcome(Run run, Map<String, DataObject> objects) {}

    /** Damages the largest file whose name has this in it, in a copy of the node, and rescues and restores that. */
    private Outcome rescue(String part, UnaryOperator<byte[]> damage) throws IOException {
        String name = "rescued" + copies++;
        Path node = root.resolve(name);
        copy(root.resolve("crashed"), node);
        Path file;
        try (Stream<Path> files = Files.walk(node)) {
            file = files.filter(path -> path.getFileName().toString().contains(part))
                    .max(Comparator.comparingLong(path -> path.toFile().length()))
                    .orElseThrow();
        }
        byte[] damaged = damage.apply(Files.readAllBytes(file));
        Files.write(file, damaged);

        Path archive = root.resolve(name + ".zip");
        Run run = cluster.run("rescue", archive, "--data-dir", node);

        assertThat(file).hasBinaryContent(damaged);
        cluster.run("restore", archive, "--as", name).succeeded();
        return new Outcome(
                run,
                cluster.client()
                        .collection(name)
                        .scan()
                        .collect(Collectors.toMap(DataObject::getId, object -> object)));
    }

    private static byte[] flip(byte[] bytes, int at) {
        bytes[at] ^= 1;
        return bytes;
    }

    @Test
    void aSoundNodeIsReadWhole() throws IOException {
        Outcome outcome = rescue(".sst", bytes -> bytes);

        assertThat(outcome.run().succeeded()).contains("2,999 objects", "nothing was unreadable");
        assertThat(outcome.objects()).isEqualTo(expected);
    }

    @Test
    void aBadBlockCostsOnlyTheIdsThatAreNamed() throws IOException {
        Outcome outcome = rescue(".sst", bytes -> flip(bytes, bytes.length / 2));

        outcome.run().failed(3, "shard 0 of 'c0'");
        Matcher gap = Pattern.compile("ids between ['\"](\\d+)['\"] and ['\"](\\d+)['\"]")
                .matcher(outcome.run().err());
        assertThat(gap.find()).as(outcome.run().err()).isTrue();
        assertThat(outcome.objects())
                .hasSizeBetween(OBJECTS - 100, OBJECTS - 2)
                .isEqualTo(Maps.filterKeys(
                        expected, id -> id.compareTo(gap.group(1)) <= 0 || id.compareTo(gap.group(2)) >= 0));
    }

    @Test
    void aBadFirstBlockStillLeavesTheRest() throws IOException {
        Outcome outcome = rescue(".sst", bytes -> flip(bytes, 100));

        outcome.run().failed(3, "between the start and");
        assertThat(outcome.objects()).hasSizeGreaterThan(OBJECTS - 100);
        assertThat(expected).containsAllEntriesOf(outcome.objects());
    }

    @Test
    void aBadLogEntryCostsOnlyItsOwnWrite() throws IOException {
        Outcome outcome =
                rescue("log_inprogress", bytes -> flip(bytes, Bytes.indexOf(bytes, "first-in-log".getBytes(UTF_8))));

        outcome.run().failed(3, "log entry", "cannot be read");
        assertThat(outcome.objects()).isEqualTo(Maps.filterKeys(expected, id -> !id.equals("first-in-log")));
    }

    @Test
    void withoutAManifestTheTablesAreReadOneByOne() throws IOException {
        Outcome outcome = rescue("MANIFEST", bytes -> new byte[0]);

        outcome.run().failed(3, "one by one");
        assertThat(outcome.objects()).isEqualTo(expected);
    }

    @Test
    void aTableThatIsCutShortIsNamedAndTheLogIsStillRead() throws IOException {
        Outcome outcome = rescue(".sst", bytes -> Arrays.copyOf(bytes, bytes.length / 2));

        outcome.run().failed(3, ".sst cannot be read at all");
        assertThat(outcome.objects()).containsOnlyKeys("first-in-log", "7");
    }

    @Test
    void aSoundButOlderReplicaDoesNotHideTheLaterWritesOfADamagedOne() throws IOException {
        var unused = rescue("MANIFEST", bytes -> new byte[0]);
        Path damaged = root.resolve("rescued" + (copies - 1));
        Path older = root.resolve("older");

        cluster.run("rescue", root.resolve("both.zip"), "--data-dir", older, "--data-dir", damaged)
                .failed(3, "a damaged one in " + damaged);
    }

    @Test
    void whatCannotBeRescuedIsRefusedWithTheCure() {
        Path archive = root.resolve("refused.zip");

        cluster.run("rescue", archive, "--data-dir", cluster.directoryOf(0)).failed(1, "stop its server first");
        cluster.run("rescue", archive, "--data-dir", root.resolve("nowhere")).failed(2, "there is no directory");
        cluster.run("rescue", archive, "--data-dir", root).failed(2, "found no collection");
        cluster.run("rescue", archive, "other", "--data-dir", root.resolve("crashed"))
                .failed(2, "there are shards of c0");
        assertThat(archive).doesNotExist();
    }

    @Test
    void theArchivesOfSeveralNodesAreMerged(@TempDir Path elsewhere) {
        try (TestCluster two = new TestCluster(elsewhere, 2)) {
            two.client().collection(two.create("euclidean", 2)).upsert(List.copyOf(expected.values()));
        }

        for (int node = 0; node < 2; node++) {
            Path archive = elsewhere.resolve(node + ".zip");
            assertThat(cluster.run("rescue", archive, "--data-dir", elsewhere.resolve("node-" + node))
                            .err())
                    .contains("are not here", "--merge");
            cluster.run("restore", archive, "--as", "merged", "--merge").succeeded();
        }

        assertThat(cluster.client().collection("merged").scan()).containsExactlyInAnyOrderElementsOf(expected.values());
    }
}

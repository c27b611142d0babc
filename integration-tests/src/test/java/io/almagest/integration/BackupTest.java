package io.almagest.integration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Data;
import io.almagest.model.SpaceDefinitions;
import io.almagest.v1.CreateRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackupTest extends SharedCluster {
    @TempDir
    Path directory;

    private Path backUp(String... names) {
        Path file = directory.resolve("backup.zip");
        cluster.run(Stream.concat(Stream.of("backup", file), Stream.of(names)).toArray())
                .succeeded();
        return file;
    }

    private String someWords() {
        String name = cluster.create("levenshtein", 2);
        cluster.client()
                .collection(name)
                .upsert(List.of(Data.object("é/😀", Data.text("e\u0301")), Data.object("b", Data.text(""))));
        return name;
    }

    @Test
    void aBackupRestoresIntoAnotherClusterAndShardCount() {
        String forms = cluster.create(CreateRequest.newBuilder()
                .setDistance("quadratic-form")
                .setShards(3)
                .setReplicas(3)
                .setMatrix(SpaceDefinitions.toWire(new double[][] {{2, 1}, {1, 2}})));
        Oracle oracle = new Oracle(cluster.client().collection(forms).settings());
        cluster.client()
                .collection(forms)
                .upsert(oracle.remember(Oracle.randomObjects(IntStream.range(0, 5000), 2, new Random(1))));
        String words = someWords();
        String empty = cluster.create("cosine", 1);
        Path file = backUp(forms, words, empty);

        try (TestCluster other = new TestCluster(directory.resolve("other"), 1)) {
            other.run("restore", file).failed(1, "which is 3");
            assertThat(other.run("restore", file, "--shards", 5, "--replicas", 1)
                            .succeeded())
                    .contains("5 shards, 5,000 objects");
            oracle.assertAgrees(other.client().collection(forms), Data.vector(3, 4), 5000);
            assertThat(other.client().collection(words).scan())
                    .containsExactlyInAnyOrderElementsOf(
                            cluster.client().collection(words).scan().toList());
            assertThat(other.client().collection(empty).describe())
                    .returns("cosine", io.almagest.v1.Collection::getDistance);
        }
    }

    @Test
    void nothingIsOverwrittenUnasked() {
        String name = someWords();
        Path file = backUp(name);
        cluster.run("backup", file).failed(2, "exists", "--overwrite");
        cluster.run("backup", file, "missing", "--overwrite").failed(2, "no collection 'missing'");
        cluster.run("backup", directory.resolve("none/b.zip")).failed(1, "directory does not exist");
        cluster.run("restore", file).failed(2, "already exists", "--as");
        cluster.run("restore", file, "other").failed(2, "has no collection 'other'");
        assertThat(cluster.run("restore", file, "--as", "twin").succeeded()).contains("restored twin", "2 objects");
    }

    @Test
    void everyFlippedBitAndEveryTruncationIsRefusedOrHarmless() throws IOException {
        String name = someWords();
        byte[] whole = Files.readAllBytes(backUp(name));
        Path file = directory.resolve("damaged.zip");
        String sound = Run.of(Map.of(), "restore", directory.resolve("backup.zip"), "--check")
                .succeeded();
        assertThat(sound).isEqualTo(name + ": 2 objects\n");
        int refused = 0;
        for (int at = 0; at < whole.length; at += 7) {
            byte[] flipped = whole.clone();
            flipped[at] ^= (byte) (1 << (at % 8));
            Run run = Run.of(Map.of(), "restore", Files.write(file, flipped), "--check");
            assertThat(run.status() == 0 ? run.out() : run.status() + run.err())
                    .as("byte %s", at)
                    .matches("(?s)" + sound + "|2almagest: .*damaged.zip .*");
            refused += run.status() == 0 ? 0 : 1;
        }
        assertThat(refused).isGreaterThan(whole.length / 7 / 4);
        cluster.run("restore", Files.write(file, Arrays.copyOf(whole, whole.length - 30)), "--as", "cut")
                .failed(2, "cut short");
        assertThat(cluster.client().list())
                .noneMatch(collection -> collection.getName().equals("cut"));
    }

    @Test
    void aNewerFormatIsRefused() throws IOException {
        Path file = directory.resolve("newer.zip");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
            zip.putNextEntry(new ZipEntry("format"));
            zip.write("almagest-backup 2".getBytes(UTF_8));
        }
        cluster.run("restore", file).failed(2, "almagest-backup 2", "newer Almagest");
    }
}

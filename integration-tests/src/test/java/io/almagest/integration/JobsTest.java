package io.almagest.integration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Data;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands that go through whole files and collections. */
class JobsTest extends SharedCluster {
    @TempDir
    Path directory;

    private final Oracle oracle =
            new Oracle(CreateRequest.newBuilder().setDistance("euclidean").build());

    /** More copies of one point than a batch's answer holds, and others that tie often. */
    private String crowded() {
        String name = cluster.create("euclidean", 3);
        cluster.client()
                .collection(name)
                .upsert(oracle.remember(Stream.concat(
                                Oracle.randomObjects(IntStream.range(0, 500), 2, new Random(1)).stream(),
                                IntStream.range(500, 570).mapToObj(id -> Data.object("" + id, Data.vector(3, 3))))
                        .toList()));
        return name;
    }

    @Test
    void duplicatesListsEveryPairOnce() {
        List<String> lines = cluster.run("duplicates", crowded(), "--radius", 1, "--format", "csv")
                .succeeded()
                .lines()
                .skip(1)
                .sorted()
                .toList();

        assertThat(lines)
                .hasSizeGreaterThan(70 * 69 / 2)
                .isEqualTo(oracle.objects.values().stream()
                        .flatMap(object -> oracle.scan(object.getValue()).stream()
                                .filter(hit ->
                                        hit.getDistance() <= 1 && object.getId().compareTo(hit.getId()) < 0)
                                .map(hit -> object.getId() + "," + hit.getId() + "," + hit.getDistance()))
                        .sorted()
                        .toList());
    }

    @Test
    void rangesWithTooManyHitsForOneBatchLoseAndRepeatNone() throws IOException {
        String name = cluster.create("euclidean", 3);
        cluster.client()
                .collection(name)
                .upsert(IntStream.range(0, 700)
                        .mapToObj(id -> Data.object("" + id, Data.vector(id)))
                        .toList());
        Path queries = Files.writeString(directory.resolve("queries.csv"), "0\n".repeat(300));

        assertThat(cluster.run("duplicates", name, "--radius", 700, "--format", "csv")
                        .succeeded()
                        .lines()
                        .skip(1)
                        .collect(Collectors.groupingBy(line -> line, Collectors.counting()))
                        .values())
                .hasSize(700 * 699 / 2)
                .allMatch(times -> times == 1);
        List<String> expected = IntStream.range(0, 300 * 700)
                .mapToObj(i -> i / 700 + "," + (i % 700 + 1) + "," + i % 700 + "," + i % 700 + ".0,")
                .toList();
        assertThat(cluster.run("search", name, "--queries", queries, "--radius", 700, "--format", "csv")
                        .succeeded()
                        .lines()
                        .skip(1)
                        .toList())
                .isEqualTo(expected);
        Path data = Files.write(
                directory.resolve("data.csv"),
                IntStream.range(0, 700).mapToObj(id -> "" + id).toList());
        assertThat(cluster.run(
                                "search",
                                "--data",
                                data,
                                "--distance",
                                "euclidean",
                                "--queries",
                                queries,
                                "--radius",
                                700,
                                "--format",
                                "csv")
                        .succeeded()
                        .lines()
                        .skip(1)
                        .toList())
                .isEqualTo(expected);
    }

    @Test
    void theGraphHasTheNearestOthersOfEachRow() throws IOException {
        String name = crowded();
        Path file = directory.resolve("truth.ivecs");
        cluster.run("graph", name, "-k", 5, "-o", file).succeeded();

        IntBuffer rows = ByteBuffer.wrap(Files.readAllBytes(file))
                .order(ByteOrder.LITTLE_ENDIAN)
                .asIntBuffer();
        for (int row = 0; row < 570; row++) {
            String id = "" + row;
            assertThat(rows.get()).isEqualTo(5);
            assertThat(Stream.generate(() -> "" + rows.get()).limit(5))
                    .containsExactlyElementsOf(
                            oracle.scan(oracle.objects.get(id).getValue()).stream()
                                    .map(Hit::getId)
                                    .filter(other -> !other.equals(id))
                                    .limit(5)
                                    .toList());
        }
        assertThat(rows.hasRemaining()).isFalse();
        assertThat(cluster.run("graph", name, "-k", 1).succeeded())
                .hasLineCount(570)
                .contains("{\"id\":\"569\",\"neighbours\":[{\"id\":");

        cluster.run("graph", name, "-k", 5, "-o", directory.resolve("a.parquet"))
                .failed(2, "--format");
        cluster.run("delete", name, "0").succeeded();
        cluster.run("graph", name, "-k", 5, "-o", file).failed(2, "ids 0 to 568");
        assertThat(directory.toFile().list()).containsExactly("truth.ivecs");
        assertThat(file).hasSize(570 * 24);
    }

    @Test
    void anExportImportsBackUnchanged() {
        Map<String, ?> payload = Map.of(
                "big",
                Long.MIN_VALUE + 1,
                "whole",
                2.0,
                "tiny",
                -0.0,
                "text",
                "a\n\"b\"\u2028😀",
                "list",
                List.of(true, List.of()));
        Map.of(
                        "euclidean",
                        Data.vector(Float.intBitsToFloat(0x15ae43fd), -0f, (float) 1e11, Float.MIN_VALUE),
                        "levenshtein",
                        Data.text(" e\u0301\t"),
                        "jaccard",
                        Data.set("b", "a", "b"),
                        "sqfd",
                        Data.signature(Data.centroid(0.1f, 1, 2)))
                .forEach((distance, value) -> {
                    String name = cluster.create(distance, 2);
                    List<DataObject> objects = List.of(Data.object("007", value, payload), Data.object(" 7", value));
                    cluster.client().collection(name).upsert(objects);
                    Path file = directory.resolve(name + ".jsonl");

                    cluster.run("export", name, "--output", file).succeeded();
                    Run again = cluster.run("import", name + "-again", file, "--distance", distance, "--shards", 1);

                    assertThat(again.succeeded() + again.err()).doesNotContain("warning");
                    assertThat(cluster.client().collection(name + "-again").scan())
                            .containsExactlyInAnyOrderElementsOf(objects);
                });
    }

    @Test
    void nothingInACsvExportIsAFormula() {
        String name = cluster.create("levenshtein", 1);
        cluster.client()
                .collection(name)
                .upsert(List.of(
                        Data.object("=1+1", Data.text("@SUM(A1)"), Map.of("note", "x;=2")),
                        Data.object("-5", Data.text("a"))));

        assertThat(cluster.run("export", name, "--format", "csv").succeeded())
                .isEqualTo("id,value,payload\n-5,a,\n'=1+1,'@SUM(A1),\"{\"\"note\"\":\"\"x;'=2\"\"}\"\n");
    }

    @Test
    void aPipedFileIsCheckedFirstAndThenFiltered() {
        String table = "id,x,year\na,1,2019\nb,oops,2020\n,2,2020\nc,3,2021\nd,4,2022\n";
        InputStream before = System.in;
        try {
            System.setIn(new ByteArrayInputStream(table.getBytes(UTF_8)));
            cluster.run("import", "piped", "-", "--distance", "euclidean", "--columns", "x")
                    .failed(2, "standard input, line 3, column 'x'", "--skip-bad-rows");
            cluster.run("count", "piped").failed(2, "piped");
            assertThat(cluster.run(
                                    "import",
                                    "piped",
                                    "-",
                                    "--distance",
                                    "euclidean",
                                    "--columns",
                                    "x",
                                    "--skip-bad-rows")
                            .succeeded())
                    .contains("imported 3 rows and skipped 2");
            assertThat(cluster.run(
                                    "search",
                                    "--data",
                                    "-",
                                    "--distance",
                                    "euclidean",
                                    "--columns",
                                    "x",
                                    "--skip-bad-rows",
                                    "--id",
                                    "a",
                                    "-k",
                                    1,
                                    "--where",
                                    "year > 2019",
                                    "--format",
                                    "jsonl")
                            .succeeded())
                    .contains("[{\"id\":\"c\",\"distance\":2.0,");
        } finally {
            System.setIn(before);
        }

        assertThat(cluster.run("search", "piped", "--id", "a", "-k", 1, "--where", "year > 2021", "--explain")
                        .succeeded())
                .contains("d   3.0", "dropped by filter");
        assertThat(cluster.run("duplicates", "piped", "--radius", 2, "--where", "year != 2019")
                        .succeeded())
                .isEqualTo("{\"a\":\"c\",\"b\":\"d\",\"distance\":1.0}\n");
        cluster.run("delete", "piped").failed(2, "ids or --where");
        cluster.run("delete", "piped", "--where", "year >").failed(2, "character 7");
        assertThat(cluster.run("delete", "piped", "--where", "year < 2022").succeeded())
                .contains("2 objects");
        assertThat(cluster.run("count", "piped", "--where", "year exists").succeeded())
                .isEqualTo("1\n");
    }
}

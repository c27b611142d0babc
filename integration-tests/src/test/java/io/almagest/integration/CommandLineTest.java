package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands, as a user types them. */
class CommandLineTest extends SharedCluster {
    @TempDir
    Path files;

    private Run almagest(Object... arguments) {
        return Run.of(Map.of("ALMAGEST_SERVER", cluster.address()), arguments);
    }

    private Path file(String name, String content) throws IOException {
        return Files.writeString(files.resolve(name), content);
    }

    @Test
    void aCollectionsWholeLife() throws IOException {
        Path cities = file("cities.csv", "id,x,y,name\na,0,0,Alexandria\nb,3,4,Byzantium\nc,6,8,Cyrene\n");

        assertThat(almagest("create", "cities", "--distance", "euclidean", "--shards", "2")
                        .succeeded())
                .contains("2 shards");
        assertThat(almagest("import", "cities", cities).succeeded()).contains("imported 3 rows", "3 objects");
        assertThat(almagest("search", "cities", "--query", "0,0", "-k", "2").succeeded())
                .isEqualTo("""
                rank  id  distance  payload
                1     a   0.0       {"name":"Alexandria"}
                2     b   5.0       {"name":"Byzantium"}
                """);
        assertThat(almagest("get", "cities", "b").succeeded())
                .isEqualTo(
                        "{\"id\":\"b\",\"value\":{\"vector\":{\"values\":[3.0,4.0]}},\"payload\":{\"name\":\"Byzantium\"}}\n");
        assertThat(almagest("delete", "cities", "b", "absent").succeeded()).isEqualTo("deleted 1 object\n");
        almagest("get", "cities", "b").failed(2, "no object 'b'");
        assertThat(almagest("count", "cities").succeeded()).isEqualTo("2\n");
        assertThat(almagest("reindex", "cities").succeeded()).contains("2 pivots");
        assertThat(almagest("list").succeeded()).containsPattern("cities +euclidean +2 +2 +1 +2 +2 +2");
        assertThat(almagest("status").succeeded())
                .contains("coordinator (controller)")
                .containsPattern("cities +1 +\\S+ +serving");
        almagest("drop", "cities").succeeded();
        almagest("count", "cities").failed(2, "no collection 'cities'");
    }

    @Test
    void jsonLinesPrintZerosAndOneLineForEachQuery() throws IOException {
        almagest("import", "json", file("points.csv", "0,0\n3,4\n"), "--distance", "euclidean")
                .succeeded();

        assertThat(almagest(
                                "search",
                                "json",
                                "--queries",
                                file("queries.jsonl", "[0,0]\n[9,9]\n"),
                                "--radius",
                                "5",
                                "--bound",
                                "none",
                                "--format",
                                "jsonl")
                        .succeeded())
                .isEqualTo("""
                        {"query":0,"hits":[{"id":"0","distance":0.0},{"id":"1","distance":5.0}],"exact":true,\
                        "stats":{"objects":2,"distanceComputations":2,"pivotDistances":0}}
                        {"query":1,"hits":[],"exact":true,"stats":{"objects":2,"distanceComputations":2,"pivotDistances":0}}
                        """);
    }

    @ParameterizedTest
    @ValueSource(strings = {"euclidean", "cosine", "mahalanobis"})
    void aFileAndItsCollectionGiveTheSameAnswersAndAPrintedDistanceServesAsARadius(String distance) throws IOException {
        Random random = new Random(1);
        Path data = file(
                "data.tsv",
                Stream.generate(() -> random.nextFloat() + "\t" + random.nextFloat() + "\t" + random.nextFloat() + "\n")
                        .limit(3000)
                        .collect(Collectors.joining()));
        almagest("import", distance, data, "--distance", distance).succeeded();

        String nearest = almagest("search", distance, "--query", "0.3 0.6 0.1", "-k", "7", "--format", "csv")
                .succeeded();
        String radius = nearest.replaceAll("(?s).*,([^,]+),\n$", "$1");

        assertThat(nearest).hasLineCount(8);
        assertThat(almagest("search", distance, "--query", "0.3 0.6 0.1", "--radius", radius, "--format", "csv")
                        .succeeded())
                .isEqualTo(nearest);
        assertThat(almagest(
                                "search",
                                "--data",
                                data,
                                "--distance",
                                distance,
                                "--query",
                                "0.3 0.6 0.1",
                                "-k",
                                "7",
                                "--format",
                                "csv",
                                "--bound",
                                "ptolemaic",
                                "--pairs",
                                "all")
                        .succeeded())
                .isEqualTo(nearest);
    }

    @Test
    void aSingularCovarianceComesWithANotice() throws IOException {
        Run run = almagest("import", "flat", file("flat.csv", "1,5,2\n2,5,1\n4,5,4\n"), "--distance", "mahalanobis");

        assertThat(run.succeeded()).contains("3 objects");
        assertThat(run.err()).contains("1 of 3 directions", "ignored");
    }

    @Test
    void aMatrixComesFromAFileAndMustAgreeWithTheCollections() throws IOException {
        Path data = file("data.csv", "id,x,y\na,2,0\n");
        Path covariance = file("covariance.csv", "4,0\n0,1\n");
        almagest("import", "given", data, "--distance", "mahalanobis", "--matrix", covariance)
                .succeeded();
        almagest("import", "given", data, "--distance", "mahalanobis", "--matrix", covariance)
                .succeeded();

        assertThat(almagest("search", "given", "--query", "0,0", "-k", "1", "--format", "csv")
                        .succeeded())
                .endsWith("0,1,a,1.0,\n");
        almagest("import", "given", data, "--matrix", file("other.csv", "1,0\n0,1\n"))
                .failed(2, "another setting of matrix");
        almagest("import", "given", data, "--distance", "cosine").failed(2, "distance mahalanobis, not cosine");
    }

    @Test
    void idsThatLookLikeNumbersStayDistinct() throws IOException {
        Path csv = file("ids.csv", "id,x\n9007199254740992,1\n9007199254740993,2\n007,3\n7,4\n");
        Path json = file("ids.jsonl", """
                {"id":9007199254740992,"value":{"vector":{"values":[1]}}}
                {"id":9007199254740993,"value":{"vector":{"values":[2]}}}
                {"id":"007","value":{"vector":{"values":[3]}}}
                {"id":7,"value":{"vector":{"values":[4]}}}
                """);

        assertThat(almagest("import", "ids", csv, "--distance", "euclidean").succeeded())
                .contains("4 objects");
        assertThat(almagest("import", "ids", json).succeeded()).contains("4 objects");
    }

    @Test
    void rowNumbersNeverReplaceObjectsUnasked() throws IOException {
        Path rows = file("rows.csv", "1,1\n2,2\n");
        almagest("import", "rows", rows, "--distance", "euclidean").succeeded();

        almagest("import", "rows", rows).failed(2, "--id-prefix", "--overwrite");
        assertThat(almagest("import", "rows", rows, "--overwrite").succeeded()).contains("2 objects");
        assertThat(almagest("import", "rows", rows, "--id-prefix", "b-").succeeded())
                .contains("4 objects");
        assertThat(almagest("get", "rows", "b-1").succeeded()).contains("[2.0,2.0]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"NaN,1", "Inf,0", "1.79e308,0", "1,2,3", "0,0"})
    void aBadLastRowStoresNothingAndCreatesNothing(String row) throws IOException {
        Path data = file("bad.csv", "1,2\n".repeat(30_000) + row + "\n");

        almagest("import", "bad", data, "--distance", "cosine").failed(2, "line 30001");
        almagest("count", "bad").failed(2, "no collection");
    }

    @Test
    void aBadQueryIsNamedByItsLine() throws IOException {
        Path data = file("data.csv", "1,2\n2,1\n");
        Path queries = file("queries.csv", "1,1\n".repeat(70) + "0,0\n");
        almagest("import", "queried", data, "--distance", "cosine").succeeded();

        almagest("search", "queried", "--queries", queries, "-k", "1")
                .failed(2, "queries.csv, line 71: the vector is all zeros");
        almagest("search", "queried", "--queries", queries, "--radius", "1").failed(2, "line 71: the vector");
        almagest("search", "--data", data, "--distance", "cosine", "--queries", queries, "-k", "1")
                .failed(2, "line 71: the vector");
    }

    @ParameterizedTest
    @ValueSource(strings = {"0,0", "1,oops"})
    void theAnswersBeforeABadQueryArePrintedInOrder(String bad) throws IOException {
        String name = "before-" + bad.length();
        Path data = file("data.csv", "1,0\n0,1\n");
        Path queries = file("queries.csv", "1,0\n0,1\n".repeat(150) + bad + "\n" + "1,0\n".repeat(300));
        almagest("import", name, data, "--distance", "cosine").succeeded();
        List<String> expected = IntStream.range(0, 300)
                .mapToObj(query -> query + ",1," + query % 2 + ",0.0,")
                .toList();

        for (String goal : List.of("-k=1", "--radius=0.5")) {
            for (Run run : List.of(
                    almagest("search", name, "--queries", queries, goal, "--format=csv"),
                    almagest(
                            "search",
                            "--data",
                            data,
                            "--distance=cosine",
                            "--queries",
                            queries,
                            goal,
                            "--format=csv"))) {
                run.failed(2, "line 301");
                assertThat(run.out().lines().skip(1)).containsExactlyElementsOf(expected);
            }
        }
    }

    @Test
    void usersTextStaysTextInASpreadsheetAndATerminal() throws IOException {
        Path data = file("text.jsonl", """
                {"id":"=1+1","value":{"vector":{"values":[1]}}}
                {"id":"-5","value":{"vector":{"values":[2]}}}
                {"id":"a,\\u001b[2J","value":{"vector":{"values":[3]}}}
                """);
        Function<String, String> search = format -> almagest(
                        "search",
                        "--data",
                        data,
                        "--distance",
                        "euclidean",
                        "--query",
                        "0",
                        "-k",
                        "3",
                        "--format",
                        format)
                .succeeded();

        assertThat(search.apply("csv")).contains(",'=1+1,", ",-5,", ",\"a,");
        assertThat(search.apply("table")).contains("a,\\u001b[2J").doesNotContain("\u001b");
    }

    @Test
    void mistakesGetTheirCauseAndStatusTwo() throws IOException {
        almagest().failed(2, "Usage:");
        almagest("serach").failed(2, "search");
        almagest("search", "c", "-k", "1").failed(2, "--query or --queries");
        almagest("search", "c", "--query", "1", "-k", "0").failed(2, "1 to 10000");
        almagest("search", "c", "--query", "1", "--radius", "-1").failed(2, "0 or more");
        almagest("search", "c", "--query", "1", "-k", "1", "--bound", "best").failed(2, "ptolemaic-partial");
        almagest("create", "c").failed(2, "--distance");
        almagest("import", "c", files.resolve("absent.csv"), "--distance", "cosine")
                .failed(2, "absent.csv");
        almagest("import", "new", file("one.csv", "1,2\n")).failed(2, "to create it, give --distance");
        almagest("shard-node").failed(2, "--zookeeper");
    }

    @Test
    void whatIsWrongOutsideTheCommandGetsStatusOne() throws IOException {
        int port;
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = taken.getLocalPort();
            Map<String, String> environment = Map.of(
                    "ALMAGEST_ZOOKEEPER",
                    cluster.zooKeeper(),
                    "ALMAGEST_DATA_DIR",
                    files.resolve("node").toString());

            Run.of(environment, "coordinator", "--port", port)
                    .failed(1, "cannot listen on 127.0.0.1:" + port, "--port");
            Run.of(environment, "shard-node", "--port", 0, "--replication-port", port)
                    .failed(1, "--replication-port");
        }
        almagest("list", "--server", "127.0.0.1:" + port).failed(1, "cannot reach a coordinator at 127.0.0.1:" + port);
    }
}

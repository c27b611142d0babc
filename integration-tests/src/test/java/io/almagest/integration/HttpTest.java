package io.almagest.integration;

import static io.almagest.integration.SharedCluster.assertRefused;
import static io.almagest.integration.Web.assertError;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Threads;
import io.almagest.model.Limits;
import io.almagest.v1.Bound;
import io.almagest.v1.ClusterServiceGrpc;
import io.almagest.v1.CollectionServiceGrpc;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchServiceGrpc;
import io.almagest.v1.SearchStats;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.Value;
import io.grpc.Status;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The RPCs as JSON over HTTP. */
class HttpTest extends SharedCluster {
    private Web web;
    private String points;

    @BeforeAll
    void createCollection() {
        web = cluster.web();
        points = cluster.create(
                CreateRequest.newBuilder().setDistance("euclidean").setDimension(2));
    }

    private static <B extends Message.Builder> B parse(String json, B message) throws IOException {
        JsonFormat.parser().merge(json, message);
        return message;
    }

    private String ok(String method, String json) {
        HttpResponse<String> reply = web.call(method, json);
        assertThat(reply.statusCode()).as(reply.body()).isEqualTo(200);
        return reply.body();
    }

    @Test
    void everyRpcHasAPath() {
        List<String> methods = Stream.of(
                        ClusterServiceGrpc.getServiceDescriptor(),
                        CollectionServiceGrpc.getServiceDescriptor(),
                        ObjectServiceGrpc.getServiceDescriptor(),
                        SearchServiceGrpc.getServiceDescriptor())
                .flatMap(service -> service.getMethods().stream())
                .map(method -> method.getFullMethodName().substring("almagest.v1.".length()))
                .toList();

        assertThat(methods)
                .hasSizeGreaterThan(15)
                .allSatisfy(method -> assertError(web.call(method, "{'nope':1}"), 400, "INVALID_INPUT", "nope"));
        assertThat(ok("ClusterService/Status", "")).contains("\"zookeeperConnected\":true");
    }

    @Test
    void answersEqualAScanAndARadiusSurvivesJson() throws IOException {
        ok("CollectionService/Create", "{'name':'scanned','distance':'euclidean'}");
        Oracle oracle = new Oracle(cluster.client().collection("scanned").settings());
        Random random = new Random(8);
        ok(
                "ObjectService/Upsert",
                JsonFormat.printer()
                        .print(UpsertRequest.newBuilder()
                                .setCollection("scanned")
                                .addAllObjects(
                                        oracle.remember(Oracle.randomObjects(IntStream.range(0, 3000), 5, random)))));
        ok("CollectionService/Reindex", "{'name':'scanned'}");

        for (int i = 0; i < 20; i++) {
            Value query = Oracle.randomVector(5, random);
            String common = "{'collection':'scanned','include_payload':true,'query':"
                    + JsonFormat.printer().print(query);
            String knn = ok("SearchService/Knn", common + ",'k':10}");
            String radius = JsonParser.parseString(knn)
                    .getAsJsonObject()
                    .getAsJsonArray("hits")
                    .get(9)
                    .getAsJsonObject()
                    .get("distance")
                    .getAsString();
            List<Hit> inRange = new ArrayList<>();
            RangeResponse.Builder last = RangeResponse.newBuilder();
            for (String line : ok("SearchService/Range", common + ",'radius':" + radius + "}")
                    .lines()
                    .toList()) {
                inRange.addAll(parse(line, last.clear()).getHitsList());
            }

            List<Hit> scan = oracle.scan(query);
            assertThat(parse(knn, KnnResponse.newBuilder()).getHitsList()).isEqualTo(scan.subList(0, 10));
            assertThat(Oracle.sorted(inRange)).hasSizeGreaterThanOrEqualTo(10).isEqualTo(scan.subList(0, (int)
                    last.getCount()));
            assertThat(last.getExact()).isTrue();
        }
    }

    @Test
    void aBatchOfRangesIsJsonLinesAndAnEmptyOneHasNone() {
        String batch = "{'collection':'" + cluster.create("levenshtein", 2) + "','radius':1,'queries':[%s]}";

        assertThat(ok("SearchService/RangeBatch", batch.formatted("{'text':'a'},{'text':'b'}")))
                .contains("\"query\":1", "\"last\":true");
        assertThat(ok("SearchService/RangeBatch", batch.formatted(""))).isEmpty();
    }

    @Test
    void idsAndIntegersStayWholeAndZerosArePrinted() {
        String name = cluster.create("levenshtein", 2);
        String objects = Stream.of("9007199254740992", "9007199254740993", "'007'", "7")
                .map(id -> "{'id':" + id + ",'value':{'text':'😀'},'payload':{'n':{'integer':9007199254740993}}}")
                .collect(Collectors.joining(","));

        assertThat(ok("ObjectService/Upsert", "\uFEFF{'collection':'" + name + "',\r\n'objects':[" + objects + "]}"))
                .contains("\"upserted\":\"4\"");
        assertThat(ok(
                        "SearchService/Knn",
                        "{'collection':'" + name + "','query':{'text':'😀'},'k':1,'includePayload':true}"))
                .startsWith(
                        "{'hits':[{'id':'007','distance':0.0,'payload':{'n':{'integer':'9007199254740993'}}}],'exact':true"
                                .replace('\'', '"'))
                .contains("\"stale\":false");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'id':'b','value':{'vector':{'values':['NaN',1]}}}            | objects[1] (id 'b'): the value at position 0 is NaN
            {'id':'b','value':{'vector':{'values':[NaN,1]}}}              | $.objects[1].value.vector.values[0]
            {'id':'b','value':{'vector':{'values':[0,1.79e308]}}}         | $.objects[1].value.vector.values[1]
            {'id':'b','value':{'vector':{'values':[1,2,3]}}}              | dimension is 2
            {'id':'b','value':{'vector':{'values':[1,null]}}}             | null
            {'id':'b','value':{'vector':{'values':[1,2,]}}}               | not JSON
            {'id':'b','value':{'vector':{'values':[1,2]},'text':'x'}}     | oneof
            {'id':'b','id':'c','value':{'vector':{'values':[1,2]}}}       | $.objects[1].id twice
            {'id':'\\ud83d','value':{'vector':{'values':[1,2]}}}          | Unpaired surrogate
            {'id':'b','value':[1,2]}                                      | [1,2]
            {'id':'b','value':{'vector':{'values':[1,2]}},'payload':{'n':{'integer':1e999999999}}} | int64
            {'id':'b','value':{'vector':{'values':[1,2]}}}]} {            | not JSON
            """)
    void oneBadObjectStoresNone(String object, String cause) {
        String body = "{'collection':'" + points + "','objects':[{'id':'a','value':{'vector':{'values':[1,2]}}},"
                + object + "]}";

        assertError(web.call("ObjectService/Upsert", body), 400, "INVALID_INPUT", cause);
        assertThat(cluster.client().collection(points).count()).isZero();
    }

    @Test
    void malformedAndOversizedBodiesAreRefused() {
        assertError(
                web.call("ObjectService/Count", "{\"collection\":\"é\"}".getBytes(StandardCharsets.ISO_8859_1)),
                400,
                "INVALID_INPUT",
                "UTF-8");
        assertError(web.call("ObjectService/Count", "[".repeat(100_000)), 400, "INVALID_INPUT", "Nesting limit");
        assertError(web.call("ObjectService/Count", "{'filter':[1]}"), 400, "INVALID_INPUT", "CountRequest");
        assertError(
                web.call("ObjectService/Count", " ".repeat(Limits.MESSAGE_BYTES + 1)),
                413,
                "REQUEST_TOO_LARGE",
                "32 MiB");
        assertError(
                web.call("SearchService/Knn", "{'query':{'vector':{'values':[" + "1,".repeat(8_000_000) + "1]}}}"),
                413,
                "REQUEST_TOO_LARGE",
                "MiB of memory");
    }

    @Test
    void errorsGetTheirHttpStatus() {
        assertError(web.call("ObjectService/Count", "{'collection':'missing'}"), 404, "NO_SUCH_COLLECTION");
        assertError(
                web.call("SearchService/Range", "{'collection':'" + points + "','radius':-1}"),
                400,
                "INVALID_INPUT",
                "0 or more");
        assertError(
                web.call("CollectionService/Create", "{'name':'" + points + "','distance':'euclidean'}"),
                409,
                "COLLECTION_EXISTS");
        assertError(web.call("ObjectService/Nope", "{}"), 404, "NO_SUCH_PATH");
        assertError(web.get("/almagest.v1.ClusterService/Status"), 405, "WRONG_HTTP_METHOD", "POST");
        assertThat(web.get("/%2e%2e/simplelogger.properties").statusCode()).isEqualTo(400);
    }

    @Test
    void aPageFromAnotherOriginCanNeitherChangeNorRead() throws IOException {
        String drop = "{'name':'" + points + "'}";
        Web foreign = web.with("Origin", "http://other.example");
        HttpResponse<String> preflight = web.send(
                foreign.request("/almagest.v1.CollectionService/Delete")
                        .method("OPTIONS", HttpRequest.BodyPublishers.noBody())
                        .build(),
                HttpResponse.BodyHandlers.ofString());

        assertError(foreign.call("CollectionService/Delete", drop), 403, "FOREIGN_ORIGIN");
        assertError(web.with("Origin", "null").call("CollectionService/Delete", drop), 403, "FOREIGN_ORIGIN");
        assertError(web.with("Content-Type", "text/plain").call("CollectionService/Delete", drop), 415, "NOT_JSON");
        assertError(preflight, 403, "FOREIGN_ORIGIN");
        assertThat(preflight.headers().map()).doesNotContainKey("access-control-allow-origin");
        assertThat(statusLineFor("rebound.example")).contains("403");
        assertThat(statusLineFor("search.example")).contains("200");
        assertThat(web.with("Origin", web.url())
                        .call("CollectionService/Get", drop)
                        .statusCode())
                .isEqualTo(200);
    }

    /** Java's client will not send a Host header of our choosing. */
    private String statusLineFor(String host) throws IOException {
        try (Socket socket = new Socket(
                InetAddress.getLoopbackAddress(), URI.create(web.url()).getPort())) {
            socket.getOutputStream().write(("GET /metrics HTTP/1.1\r\nHost: " + host + "\r\n\r\n").getBytes(UTF_8));
            return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
        }
    }

    /** A range of 1,500 hits, too large for any buffer on its way. */
    private HttpRequest largeRange() {
        String name = cluster.create("euclidean", 3);
        try (BulkWriter writer = cluster.client().collection(name).bulkWriter()) {
            IntStream.range(0, 1500)
                    .forEach(id ->
                            writer.add(Data.object("" + id, Data.vector(id), Map.of("text", "x".repeat(50_000)))));
        }
        return web.post(
                "SearchService/Range",
                ("{\"collection\":\"" + name + "\",\"queryId\":\"0\",\"radius\":1e9,\"includePayload\":true}")
                        .getBytes(UTF_8));
    }

    private static String lastLine(InputStream stream) {
        return new BufferedReader(new InputStreamReader(stream, UTF_8)).lines().reduce("", (first, second) -> second);
    }

    /** At its limit of 1,024 connections, the server's idle timeout falls from a minute to a second. */
    @Test
    void aRangeReaderMayPauseForLongerThanAnIdleConnection() throws IOException {
        List<Socket> idle = new ArrayList<>();
        try (InputStream paused = web.send(largeRange(), HttpResponse.BodyHandlers.ofInputStream())
                .body()) {
            TestCluster.eventually("backpressure holds up the nodes", () -> cluster.activeNodeCalls() >= 2);
            // These sleeps are the reader's pause, which must outlast the idle timeout both before and after it falls.
            Threads.sleep(Duration.ofSeconds(2));
            while (idle.size() < 1024) {
                idle.add(new Socket(
                        InetAddress.getLoopbackAddress(), URI.create(web.url()).getPort()));
            }
            idle.get(0).setSoTimeout(30_000);
            assertThat(idle.get(0).getInputStream().read()).isEqualTo(-1);
            Threads.sleep(Duration.ofSeconds(1));
            assertThat(cluster.activeNodeCalls())
                    .as("node calls that the paused reader still holds up")
                    .isPositive();

            assertThat(lastLine(paused)).contains("\"count\":\"1500\"", "\"exact\":true");
        } finally {
            for (Socket socket : idle) {
                socket.close();
            }
        }
    }

    @Test
    void idsFilterAndFieldsAreListed() {
        String name = cluster.create("euclidean", 2);
        cluster.client()
                .collection(name)
                .upsert(List.of(
                        Data.object("7", Data.vector(1), Map.of("old", 1)),
                        Data.object("007", Data.vector(2), Map.of("year", 2020))));
        String request = "{'collection':'" + name + "'";

        assertThat(ok("ObjectService/Delete", request + ",'filter':{'ids':{'ids':['7','8']}}}"))
                .contains("\"deleted\":\"1\"");
        assertThat(ok("ObjectService/ListFields", request + "}"))
                .isEqualTo("{\"fields\":[\"year\"],\"truncated\":false,\"stale\":false}\n");
    }

    @Test
    void aStreamEndsWithItsErrorAndStopsWithItsReader() throws IOException {
        HttpRequest everything = largeRange();

        try (InputStream abandoned =
                web.send(everything, HttpResponse.BodyHandlers.ofInputStream()).body()) {
            assertThat(abandoned.read()).isEqualTo('{');
            assertThat(cluster.activeNodeCalls()).isPositive();
        }
        TestCluster.eventually("the nodes stop working", () -> cluster.activeNodeCalls() == 0);

        try (InputStream cutShort =
                web.send(everything, HttpResponse.BodyHandlers.ofInputStream()).body()) {
            cluster.node(0).close();
            String last = lastLine(cutShort);
            cluster.startNode(0);
            assertThat(last).startsWith("{\"error\":").contains("SHARD_UNAVAILABLE");
        }
    }

    @Test
    void aClientThatLeavesStopsTheNodes() throws IOException {
        RemoteCollection texts = create("levenshtein", 1);
        texts.upsert(IntStream.range(0, 1000)
                .mapToObj(id -> Data.object("" + id, Data.text(("" + id).repeat(1000))))
                .toList());
        String queries = String.join(",", Collections.nCopies(200, "{\"text\":\"" + "0123456789".repeat(1000) + "\"}"));
        String minutesOfWork =
                "{\"collection\":\"" + texts.describe().getName() + "\",\"k\":1000,\"queries\":[" + queries + "]}";

        try (Socket socket = new Socket(
                InetAddress.getLoopbackAddress(), URI.create(web.url()).getPort())) {
            socket.getOutputStream()
                    .write(("POST /almagest.v1.SearchService/KnnBatch HTTP/1.1\r\nHost: localhost\r\n"
                                    + "Content-Type: application/json\r\nContent-Length: " + minutesOfWork.length()
                                    + "\r\n\r\n" + minutesOfWork)
                            .getBytes(UTF_8));
            TestCluster.eventually(
                    "the call begins",
                    () -> Web.sum(
                                    web.get("/metrics").body(),
                                    "almagest_calls_in_progress{method=\"SearchService/KnnBatch")
                            == 1);
        }
        TestCluster.eventually(
                "it is cancelled",
                () -> web.get("/metrics").body().contains("code=\"CANCELLED\",method=\"SearchService/KnnBatch"));
        TestCluster.eventually("the nodes stop working", () -> cluster.activeNodeCalls() == 0);
    }

    @Test
    void metricsCountCallsRefusalsAndEveryObjectOfASearch() throws IOException {
        RemoteCollection measured = create("euclidean", 3);
        measured.upsert(Oracle.randomObjects(IntStream.range(0, 5000), 4, new Random(1)));
        measured.reindex();
        SearchStats stats = measured.knnBatch(KnnBatchRequest.newBuilder()
                        .addQueries(Data.vector(9, 9, 9, 9))
                        .setK(3)
                        .setBound(Bound.BOUND_TRIANGLE)
                        .build())
                .get(0)
                .getStats();
        assertRefused(() -> measured.get(List.of("")), Status.Code.INVALID_ARGUMENT, "ids[0]");

        String coordinator = web.get("/metrics").body();
        assertThat(Web.sum(
                        coordinator,
                        "almagest_call_duration_seconds_count{code=\"OK\",method=\"SearchService/KnnBatch\"}"))
                .isEqualTo(1);
        assertThat(Web.sum(coordinator, "almagest_refusals_total{reason=\"INVALID_INPUT\"}"))
                .isPositive();
        assertThat(Web.sum(coordinator, "almagest_nodes")).isEqualTo(3);
        assertThat(coordinator).contains("almagest_replica_lag_entries{collection=\"" + points + "\"");
        assertThat(Web.sum(cluster.nodeMetrics(), "almagest_distances_computed_total{bound=\"triangle\""))
                .isEqualTo((double) stats.getDistanceComputations());
        assertThat(Web.sum(cluster.nodeMetrics(), "almagest_distances_avoided_total{bound=\"triangle\""))
                .isPositive()
                .isEqualTo(5000.0 - stats.getDistanceComputations());
        assertThat(web.get("/health").body()).isEqualTo("SERVING\n");
    }
}

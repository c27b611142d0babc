package io.almagest.integration;

import static io.almagest.integration.SharedCluster.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.v1.Bound;
import io.almagest.v1.Centroid;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Funnel;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.SearchServiceGrpc;
import io.almagest.v1.SearchStats;
import io.almagest.v1.Value;
import io.grpc.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Distances on every kind of value, and the options that they bring, through a whole cluster. */
@AlsoOnSimd
class EveryDistanceTest extends SharedCluster {
    private final Random random = new Random(1);

    private Value word() {
        return Data.text(random.ints(3 + random.nextInt(8), 0, 5)
                .mapToObj(List.of("a", "b", "c", "é", "😀")::get)
                .collect(Collectors.joining()));
    }

    private Value signature() {
        return Data.signature(
                Stream.generate(() -> Data.centroid(random.nextFloat(), random.nextFloat(), random.nextFloat()))
                        .limit(12 + random.nextInt(5))
                        .toArray(Centroid[]::new));
    }

    private Supplier<Value> valuesOf(String kind) {
        return switch (kind) {
            case "text" -> this::word;
            case "set" ->
                () -> Data.set(random.ints(random.nextInt(8), 0, 12)
                        .mapToObj(member -> "m" + member)
                        .toArray(String[]::new));
            case "bits" -> () -> Data.bits(BitSet.valueOf(new long[] {random.nextInt(1 << 21)}), 21);
            case "signature" -> this::signature;
            // Long enough for the kernels' unrolled loops, and a multiple of no SIMD width, so that their tails run
            // too.
            case "long vector" -> () -> Oracle.randomVector(131, random);
            default -> () -> Oracle.randomVector(4, random);
        };
    }

    private RemoteCollection load(CreateRequest.Builder settings, int count, Supplier<Value> values) {
        RemoteCollection collection = cluster.client().collection(cluster.create(settings));
        collection.upsert(IntStream.range(0, count)
                .mapToObj(id -> Data.object("" + id, values.get(), Map.of("n", id)))
                .toList());
        collection.reindex();
        return collection;
    }

    @ParameterizedTest
    @CsvSource({
        "levenshtein, text",
        "jaccard, set",
        "hamming, bits",
        "sqfd, signature",
        "minkowski, vector",
        "jensen-shannon, vector",
        "jensen-shannon, long vector",
        "euclidean, long vector",
        "cosine, long vector",
        "manhattan, long vector",
        "chebyshev, long vector"
    })
    void everyWayOfAskingEqualsAScan(String distance, String kind) {
        CreateRequest.Builder settings = CreateRequest.newBuilder().setDistance(distance);
        Supplier<Value> values = valuesOf(kind);
        RemoteCollection collection = load(distance.equals("minkowski") ? settings.setP(3) : settings, 600, values);
        Oracle oracle = new Oracle(collection.settings());
        oracle.remember(collection.scan().toList());
        List<Value> queries = Stream.generate(values).limit(9).toList();
        List<Hit> all = oracle.scan(queries.get(0));
        RangeRequest.Builder range = RangeRequest.newBuilder()
                .setQuery(queries.get(0))
                .setRadius(all.get(400).getDistance());
        List<String> inRange = all.stream()
                .filter(hit -> hit.getDistance() <= range.getRadius())
                .map(Hit::getId)
                .toList();
        List<String> ids = new ArrayList<>();

        oracle.assertAgrees(collection, queries.get(1), 10);
        assertThat(collection.knnBatch(KnnBatchRequest.newBuilder()
                        .addAllQueries(queries)
                        .setK(5)
                        .setIncludePayload(true)
                        .build()))
                .map(KnnResponse::getHitsList)
                .isEqualTo(queries.stream()
                        .map(query -> oracle.scan(query).subList(0, 5))
                        .toList());
        collection.range(range.setOutput(RangeOutput.RANGE_OUTPUT_IDS).build(), hit -> ids.add(hit.getId()));
        assertThat(ids).containsExactlyInAnyOrderElementsOf(inRange);
        assertThat(collection
                        .range(range.setOutput(RangeOutput.RANGE_OUTPUT_COUNT).build(), hit -> ids.clear())
                        .getCount())
                .isEqualTo(ids.size());
        assertBatchOfRangesAgrees(collection, oracle, queries, all.get(20).getDistance());
    }

    private void assertBatchOfRangesAgrees(
            RemoteCollection collection, Oracle oracle, List<Value> queries, double radius) {
        RangeBatchRequest request = RangeBatchRequest.newBuilder()
                .setCollection(collection.settings().getName())
                .addAllQueries(queries)
                .setRadius(radius)
                .setIncludePayload(true)
                .build();
        ListMultimap<Integer, Hit> hits = ArrayListMultimap.create();

        SearchServiceGrpc.newBlockingStub(cluster.plainChannel())
                .rangeBatch(request)
                .forEachRemaining(reply -> reply.getPartsList()
                        .forEach(part ->
                                hits.putAll(part.getQuery(), part.getResponse().getHitsList())));

        for (int query = 0; query < queries.size(); query++) {
            assertThat(Oracle.sorted(hits.get(query)))
                    .isEqualTo(oracle.scan(queries.get(query)).stream()
                            .takeWhile(hit -> hit.getDistance() <= radius)
                            .toList());
        }
    }

    @Test
    void theFirstUpsertFixesWhetherSetsAreMembersOrBits() {
        RemoteCollection sets = load(CreateRequest.newBuilder().setDistance("jaccard"), 3, valuesOf("set"));

        assertRefused(
                () -> sets.upsert(List.of(Data.object("a", valuesOf("bits").get()))),
                Status.Code.INVALID_ARGUMENT,
                "each of the collection's is a set");
        assertRefused(() -> sets.knn(Data.text("a"), 1), Status.Code.INVALID_ARGUMENT, "takes a set or a bit string");
        assertRefused(
                () -> sets.knn(KnnRequest.newBuilder()
                        .setQuery(Data.set())
                        .setK(1)
                        .setBound(Bound.BOUND_SIMPLEX)
                        .build()),
                Status.Code.INVALID_ARGUMENT,
                "choose one of auto, none, triangle");
    }

    @Test
    void onlyAnAnswerThatMayDifferIsMarkedSo() {
        KnnRequest.Builder request = KnnRequest.newBuilder()
                .setQuery(Data.vector(1, 2, 3, 4))
                .setK(3)
                .setRecall(0.99);

        assertThat(load(CreateRequest.newBuilder().setDistance("manhattan"), 50, valuesOf("vector"))
                        .knn(request.build())
                        .getExact())
                .isFalse();
        assertThat(load(CreateRequest.newBuilder().setDistance("euclidean"), 50, valuesOf("vector"))
                        .knn(request.build())
                        .getExact())
                .isTrue();
    }

    @Test
    void theFunnelAccountsForEveryObject() {
        RemoteCollection points = load(CreateRequest.newBuilder().setDistance("euclidean"), 5000, valuesOf("vector"));

        SearchStats stats = points.knn(KnnRequest.newBuilder()
                        .setQuery(Data.vector(9, 9, 9, 9))
                        .setK(3)
                        .setBound(Bound.BOUND_COMBINED)
                        .setExplain(true)
                        .build())
                .getStats();

        assertThat(stats.getNodesList()).hasSize(3).allSatisfy(node -> {
            assertThat(node.getDroppedMap()).containsOnlyKeys("ptolemaic", "triangle");
            assertThat(node.getPrunedBlocks()).isBetween(1L, node.getBlocks() - 1);
            assertThat(node.getInPrunedBlocks()
                            + node.getDroppedOrThrow("ptolemaic")
                            + node.getDroppedOrThrow("triangle")
                            + node.getDistanceComputations())
                    .isEqualTo(node.getObjects());
        });
        assertThat(stats.getNodesList().stream().mapToLong(Funnel::getObjects).sum())
                .isEqualTo(5000);
    }

    @Test
    void theCommandsTakeTextAndSayWhetherIndexingPays(@TempDir Path files) throws IOException {
        Map<String, String> server = Map.of("ALMAGEST_SERVER", cluster.address());
        Path words = Files.write(
                files.resolve("words.txt"),
                Stream.concat(
                                Stream.of("kitten", "mitten"),
                                Stream.generate(() -> word().getText()).limit(900))
                        .toList());
        Run.of(server, "import", "words", words, "--distance", "levenshtein").succeeded();

        assertThat(Run.of(server, "search", "words", "--query", "sitten", "--radius", 1, "--explain")
                        .succeeded())
                .contains("{\"text\":\"kitten\"}", "dropped by q-grams");
        assertThat(Run.of(server, "search", "words", "--query", "sitten", "--radius", 1, "--ids-only")
                        .succeeded())
                .isEqualTo("0\n1\n");
        assertThat(Run.of(
                                server,
                                "search",
                                "--data",
                                words,
                                "--distance",
                                "levenshtein",
                                "--query",
                                "sitten",
                                "--radius",
                                1,
                                "--count",
                                "--format",
                                "jsonl")
                        .succeeded())
                .startsWith("{\"query\":0,\"count\":2,\"exact\":true");
        assertThat(Run.of(server, "analyze", "words").succeeded())
                .containsPattern("triangular triples +1.0000")
                .contains("902 of 902", "ptolemaic on roots", "searched by an inverted index");
        Path line = Files.write(
                files.resolve("line.csv"),
                Stream.generate(() -> random.nextFloat() + ",0.5").limit(900).toList());
        assertThat(Run.of(server, "analyze", "--data", line, "--distance", "euclidean")
                        .succeeded())
                .contains("Indexing will pay");
    }
}

package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Strings;
import com.google.common.collect.Maps;
import io.almagest.client.Data;
import io.almagest.client.Filters;
import io.almagest.client.RemoteCollection;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.Filter;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.ListFieldsResponse;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.Value;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Filters on every call that takes one, against the same tests made on the objects themselves. */
class FiltersTest extends SharedCluster {
    private final Random random = new Random(1);

    private static long year(DataObject object) {
        return object.getPayloadOrThrow("year").getInteger();
    }

    private List<DataObject> objects(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(id -> Data.object(
                        "" + id,
                        Oracle.randomVector(4, random),
                        id % 7 == 0
                                ? Map.of("year", random.nextInt(1000))
                                : Map.of("year", random.nextInt(1000), "kinds", List.of("k" + id % 3, "k" + id % 5))))
                .toList();
    }

    @Test
    @AlsoOnSimd
    void searchCountScanAndDeleteAgreeWithAScanOfTheMatches() {
        CreateRequest.Builder settings =
                CreateRequest.newBuilder().setDistance("euclidean").setShards(2).setReplicas(3);
        String name = cluster.create(settings);
        RemoteCollection collection = cluster.client().collection(name);
        Oracle oracle = new Oracle(settings.build());
        collection.upsert(oracle.remember(objects(0, 6000)));
        collection.reindex();
        collection.upsert(oracle.remember(objects(5800, 6200)));
        Map<Filter, Predicate<DataObject>> filters = new LinkedHashMap<>();
        List<String> few = List.of("7", "007", "5900", "6199", "7", "x".repeat(512));
        Set<String> many = IntStream.range(0, 50_000).mapToObj(i -> "" + 2 * i).collect(Collectors.toSet());
        filters.put(Filters.ids(List.of()), object -> false);
        filters.put(Filters.ids(few), object -> few.contains(object.getId()));
        filters.put(
                Filters.or(
                        Filters.ids(List.of("8")),
                        Filters.and(Filters.not(Filters.ids(List.copyOf(many))), Filters.atLeast("year", 900))),
                object -> object.getId().equals("8") || (!many.contains(object.getId()) && year(object) >= 900));
        filters.put(Filters.equal("year", "5"), object -> false);
        filters.put(Filters.equal("year", 5.0), object -> year(object) == 5);
        filters.put(Filters.between("year", 10, 50), object -> year(object) >= 10 && year(object) <= 50);
        filters.put(Filters.not(Filters.exists("kinds")), object -> !object.containsPayload("kinds"));
        filters.put(
                Filters.and(Filters.atLeast("year", 300), Filters.in("kinds", List.of("k4", "k9"))),
                object -> year(object) >= 300
                        && object.containsPayload("kinds")
                        && Integer.parseInt(object.getId()) % 5 == 4);

        filters.forEach((filter, meaning) -> {
            List<DataObject> matches =
                    oracle.objects.values().stream().filter(meaning).toList();
            Value query = Oracle.randomVector(4, random);
            List<Hit> hits = oracle.scan(query).stream()
                    .filter(hit -> meaning.test(oracle.objects.get(hit.getId())))
                    .toList();
            List<Hit> nearest = hits.stream().limit(10).toList();
            List<Hit> inRange = new ArrayList<>();
            collection.range(
                    RangeRequest.newBuilder()
                            .setQuery(query)
                            .setRadius(20)
                            .setFilter(filter)
                            .setIncludePayload(true)
                            .build(),
                    inRange::add);

            assertThat(collection.knn(query, 10, filter).getHitsList()).isEqualTo(nearest);
            assertThat(collection.knnBatch(KnnBatchRequest.newBuilder()
                            .addQueries(query)
                            .addQueries(query)
                            .setK(10)
                            .setFilter(filter)
                            .setIncludePayload(true)
                            .build()))
                    .extracting(KnnResponse::getHitsList)
                    .containsExactly(nearest, nearest);
            assertThat(Oracle.sorted(inRange))
                    .isEqualTo(hits.stream()
                            .takeWhile(hit -> hit.getDistance() <= 20)
                            .toList());
            assertThat(collection.count(filter)).isEqualTo(matches.size());
            assertThat(collection.scan(filter).collect(Collectors.toMap(DataObject::getId, object -> object)))
                    .isEqualTo(Maps.uniqueIndex(matches, DataObject::getId));
            assertThat(collection.delete(filter)).isEqualTo(matches.size());
            oracle.objects.values().removeIf(meaning);
        });

        oracle.assertAgrees(collection, Oracle.randomVector(4, random), 10);
        cluster.awaitEqualReplicas(name, 3);
        collection.drop();
    }

    @Test
    void aScanOfManyMatchesPagesThroughThemOnce() {
        RemoteCollection collection = create("euclidean", 1);
        List<DataObject> objects = objects(0, 25_000);
        collection.upsert(objects);

        assertThat(collection
                        .scan(Filters.lessThan("year", 900))
                        .map(DataObject::getId)
                        .sorted()
                        .toList())
                .isEqualTo(objects.stream()
                        .filter(object -> year(object) < 900)
                        .map(DataObject::getId)
                        .sorted()
                        .toList());
        collection.drop();
    }

    /** The replica that is away meets the delete in its log, before or after it has loaded its index. */
    @Test
    void aRetriedDeleteSparesLaterWritesOnEveryReplica() {
        String name = cluster.create(
                CreateRequest.newBuilder().setDistance("euclidean").setShards(1).setReplicas(3));
        RemoteCollection collection = cluster.client().collection(name);
        DeleteRequest delete = DeleteRequest.newBuilder()
                .setCollection(name)
                .setFilter(Filters.exists("kinds"))
                .setRequestId("once")
                .build();
        ObjectServiceGrpc.ObjectServiceBlockingStub service = ObjectServiceGrpc.newBlockingStub(cluster.plainChannel());
        collection.upsert(objects(0, 70));
        cluster.node(0).close();

        assertThat(service.delete(delete).getDeleted()).isEqualTo(60);
        collection.upsert(objects(1, 2));
        cluster.startNode(0);

        assertThat(service.delete(delete).getDeleted()).isEqualTo(60);
        assertThat(collection.count()).isEqualTo(11);
        cluster.awaitEqualReplicas(name, 3);
        collection.drop();
    }

    @Test
    void theFieldsAreThoseOfLiveObjectsWhetherOrNotTheyAreIndexed() {
        String longName = "é".repeat(500);
        for (boolean indexed : List.of(false, true)) {
            RemoteCollection collection = create("euclidean", 2);
            assertThat(collection.fields()).isEqualTo(ListFieldsResponse.getDefaultInstance());
            collection.upsert(objects(0, 3000));
            Value value = Oracle.randomVector(4, random);
            collection.upsert(List.of(
                    Data.object("a", value, Map.of("", 1, "empty", List.of(), longName + "a", true)),
                    Data.object("b", value, Map.of("deleted", 1, longName + "b", true)),
                    Data.object("c", value, Map.of("replaced", 1)),
                    Data.object("d", value, Map.of(longName + "d", 1))));
            if (indexed) {
                collection.reindex();
            }
            collection.delete(List.of("b"));
            collection.delete(Filters.exists("kinds"));
            collection.upsert(List.of(Data.object("c", value, Map.of("new", 1))));

            assertThat(collection.fields().getFieldsList())
                    .containsExactly("", "empty", "new", "year", longName + "a", longName + "d");
            collection.drop();
        }
    }

    /** The first case fills the list by count, and the second by bytes. */
    @ParameterizedTest
    @CsvSource({"10000, 8, 1", "10000, 8, 3", "32, 32768, 1", "32, 32768, 3"})
    void theFieldsAreTruncatedOnlyPastTheirLimit(int most, int nameBytes, int shards) {
        RemoteCollection collection = create("euclidean", shards);
        IntFunction<DataObject> object =
                id -> Data.object("" + id, Data.vector(id), Map.of(Strings.padStart("" + id, nameBytes, 'f'), 1));
        collection.upsert(IntStream.range(0, most).mapToObj(object).toList());
        assertThat(collection.fields())
                .returns(most, ListFieldsResponse::getFieldsCount)
                .returns(false, ListFieldsResponse::getTruncated);

        collection.upsert(List.of(object.apply(most)));
        assertThat(collection.fields())
                .returns(most, ListFieldsResponse::getFieldsCount)
                .returns(true, ListFieldsResponse::getTruncated);
        collection.drop();
    }

    @Test
    void aMalformedFilterIsRefusedAndDeletesNothing() {
        RemoteCollection collection = create("euclidean", 2);
        collection.upsert(objects(0, 10));

        assertRefused(
                () -> collection.delete(Filter.getDefaultInstance()),
                Status.Code.INVALID_ARGUMENT,
                "the filter is empty");
        assertRefused(
                () -> collection.delete(Filters.not(Filters.ids(List.of("1", "x".repeat(513))))),
                Status.Code.INVALID_ARGUMENT,
                "ids[1]",
                "1 to 512");
        assertRefused(
                () -> collection.delete(Filters.ids(Collections.nCopies(3000, "x".repeat(500)))),
                Status.Code.INVALID_ARGUMENT,
                "the filter's size");
        assertRefused(() -> collection.delete(Filters.and()), Status.Code.INVALID_ARGUMENT, "'all' of nothing");
        assertRefused(
                () -> collection.count(Filters.equal("year", Double.NaN)),
                Status.Code.INVALID_ARGUMENT,
                "'year'",
                "finite");
        assertRefused(
                () -> collection.knn(
                        Data.vector(1, 2, 3, 4),
                        1,
                        Stream.iterate(Filters.exists("a"), Filters::not)
                                .skip(32)
                                .findFirst()
                                .orElseThrow()),
                Status.Code.INVALID_ARGUMENT,
                "32 deep");
        assertThat(collection.count()).isEqualTo(10);
        collection.drop();
    }

    @Test
    void aSearchMayStartFromAStoredIdAndStopAtADistance() {
        RemoteCollection collection = create("euclidean", 3);
        collection.upsert(IntStream.range(0, 9)
                .mapToObj(x -> Data.object("" + x, Data.vector(x)))
                .toList());
        KnnRequest.Builder fromFour = KnnRequest.newBuilder().setQueryId("4").setK(4);

        assertThat(collection.knn(fromFour.build()).getHitsList())
                .extracting(Hit::getId)
                .containsExactly("4", "3", "5", "2");
        assertThat(collection.knn(fromFour.setMaxDistance(0).build()).getHitsList())
                .extracting(Hit::getId)
                .containsExactly("4");
        assertThat(collection
                        .range(
                                RangeRequest.newBuilder()
                                        .setQueryId("0")
                                        .setRadius(2)
                                        .build(),
                                hit -> {})
                        .getCount())
                .isEqualTo(3);
        assertRefused(() -> collection.knn(fromFour.setQueryId("x").build()), Status.Code.NOT_FOUND, "no object 'x'");
        assertRefused(
                () -> collection.knn(fromFour.setQuery(Data.vector(1)).build()),
                Status.Code.INVALID_ARGUMENT,
                "give one");
        collection.drop();
    }
}

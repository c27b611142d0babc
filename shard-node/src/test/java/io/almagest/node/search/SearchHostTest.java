package io.almagest.node.search;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.primitives.Floats;
import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.server.InlinePolicy;
import io.almagest.index.DistanceParameters;
import io.almagest.index.Spaces;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.IndexLoader;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.index.term.TermSet;
import io.almagest.model.Limits;
import io.almagest.model.Values;
import io.almagest.model.search.SearchSpec;
import io.almagest.node.shard.SearchView;
import io.almagest.node.v1.Ids;
import io.almagest.node.v1.Query;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchStep;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.SharedRadii;
import io.almagest.node.v1.SharedRadius;
import io.almagest.v1.Bound;
import io.almagest.v1.DataObject;
import io.almagest.v1.Filter;
import io.almagest.v1.Hit;
import io.almagest.v1.IdList;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.RangeRequest;
import io.grpc.Deadline;
import io.grpc.Status;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A node's side of the search protocol, over a real index, with every turn run by the test, and none cut short. */
class SearchHostTest {
    private static final int OBJECTS = 30_000;
    private static final Space SPACE = Spaces.BUILT_IN.create("euclidean", DistanceParameters.NONE);

    /** Object i is at i on a line. */
    private static final List<Segment> SEGMENTS = index();

    private final SearchScheduler scheduler = new SearchScheduler(2, () -> 0);
    private final QueryPermits permits = new QueryPermits(3);
    private final Queue<Runnable> blocked = new ArrayDeque<>();
    private final Shards shards = new Shards();
    private final SearchHost host = new SearchHost(shards, blocked::add, new Metrics(), scheduler, permits);
    private final FakeStream stream = new FakeStream();
    private final SearchSession session = host.serve(stream, Runnable::run);
    private long lastId;

    private static List<Segment> index() {
        IndexLoader loader = new IndexLoader(SPACE);
        IntStream.range(0, OBJECTS)
                .forEach(id -> loader.add("" + id, new IndexEntry(SPACE.point(at(id)), TermSet.NONE)));
        return loader.finish(List.of(at(-1), at(OBJECTS)));
    }

    private static Datum at(float position) {
        return new Datum.Dense(new float[] {position});
    }

    private static final class Shards implements ShardViews, SearchView {
        int open;
        int payloadBytes = 1;
        List<Segment> segments = SEGMENTS;
        boolean behind;
        boolean serving = true;
        Runnable onAwait = () -> {};

        @Override
        public Optional<SearchView> viewNow(String collectionId, ShardAt shard) {
            return behind ? Optional.empty() : awaitView(collectionId, shard, null);
        }

        @Override
        public Optional<SearchView> awaitView(String collectionId, ShardAt shard, Deadline deadline) {
            onAwait.run();
            open += serving ? 1 : 0;
            return serving ? Optional.of(this) : Optional.empty();
        }

        @Override
        public Space space() {
            return SPACE;
        }

        @Override
        public List<Segment> segments() {
            return segments;
        }

        @Override
        public long position() {
            return 42;
        }

        @Override
        public Optional<DataObject> object(String id) {
            return Optional.of(DataObject.newBuilder()
                    .putPayload(
                            "text",
                            PayloadValue.newBuilder()
                                    .setText("x".repeat(payloadBytes))
                                    .build())
                    .build());
        }

        @Override
        public void close() {
            open--;
        }
    }

    private static SearchStart.Builder withQueries(SearchSpec spec, float... positions) {
        SearchStart.Builder start = spec.toStart()
                .setCollectionId("c")
                .addShards(ShardAt.newBuilder().setShard(7));
        Floats.asList(positions).forEach(position -> start.addQueriesBuilder().setValue(Values.toWire(at(position))));
        return start;
    }

    private static SearchStart.Builder nearest(int k, float... positions) {
        return withQueries(SearchSpec.of(KnnRequest.newBuilder().setK(k).build()), positions);
    }

    private static SearchStart.Builder everything() {
        return withQueries(
                SearchSpec.of(RangeRequest.newBuilder().setRadius(OBJECTS).build()), 0);
    }

    private void send(long id, SearchStep.Builder step) {
        session.onNext(SearchRequest.newBuilder().addSteps(step.setSearchId(id)).build());
    }

    private long submit(SearchStart.Builder start) {
        send(++lastId, SearchStep.newBuilder().setStart(start));
        return lastId;
    }

    private void runAll() {
        while (scheduler.runNext()) {}
    }

    private long run(SearchStart.Builder start) {
        long id = submit(start);
        runAll();
        return id;
    }

    private void endRounds(long id, int query, double radius) {
        sendRadius(id, query, radius);
        runAll();
    }

    private void sendRadius(long id, int query, double radius) {
        send(
                id,
                SearchStep.newBuilder()
                        .setRadii(SharedRadii.newBuilder()
                                .addRadii(SharedRadius.newBuilder()
                                        .setQuery(query)
                                        .setRadius(radius)
                                        .setDistanceLimit(Long.MAX_VALUE))));
    }

    private List<SearchReply> responses(long id) {
        return stream.responses.stream()
                .filter(response -> response.getSearchId() == id)
                .toList();
    }

    private SearchReply latest(long id) {
        return Iterables.getLast(responses(id));
    }

    private List<QueryReport> reports(long id, int query) {
        return responses(id).stream()
                .flatMap(response -> response.getReportsList().stream())
                .filter(report -> report.getQuery() == query)
                .toList();
    }

    /** The ids of a query's hits, nearest first. */
    private List<Integer> found(long id, int query) {
        return reports(id, query).stream()
                .flatMap(report -> report.getHitsList().stream())
                .sorted(Comparator.comparingDouble(Hit::getDistance))
                .map(hit -> Integer.valueOf(hit.getId()))
                .toList();
    }

    @AfterEach
    void everythingHasBeenReleased() {
        blocked.forEach(Runnable::run);
        assertThat(host.activeSearches()).isZero();
        assertThat(shards.open).isZero();
        assertThat(permits.acquireUpTo(4)).isEqualTo(3);
    }

    @Test
    void aCommonQueryGetsOneResponseWithItsPositionAndPayloads() {
        long id = run(nearest(3, 100.1f).setIncludePayload(true));

        assertThat(responses(id)).hasSize(1);
        assertThat(found(id, 0)).containsExactly(100, 101, 99);
        assertThat(latest(id).getLast()).isTrue();
        assertThat(latest(id).getPositionsList()).containsExactly(42L);
        assertThat(latest(id).getPayloadsList()).extracting(Hit::getId).containsExactly("100", "101", "99");
    }

    @Test
    void aQueryThatIsKnownToBeCheapBeginsWhereItArrivesUnlessItHasAFilter() {
        SearchStart.Builder invalid = nearest(1, Float.NaN);
        int blocks = SEGMENTS.stream().mapToInt(Segment::blockCount).sum();
        host.inlinePolicy.record(
                InlinePolicy.Kind.of(
                        "c",
                        0,
                        SearchSpec.of(invalid.build()),
                        invalid.getQueries(0).getValue(),
                        blocks),
                1);

        assertThat(latest(submit(invalid)).getFailure().toStringUtf8()).contains("INVALID_INPUT");
        assertThat(responses(submit(invalid.setFilter(
                        Filter.newBuilder().setIds(IdList.newBuilder().addIds("1"))))))
                .isEmpty();
        runAll();
    }

    @Test
    void largePayloadsWaitForAFetchAndForCredit() {
        shards.payloadBytes = 40_000;
        long id = run(nearest(20, 0).setIncludePayload(true));
        assertThat(latest(id).getLast()).isFalse();
        assertThat(latest(id).getPayloadsList()).isEmpty();
        List<String> ids = Lists.transform(found(id, 0), String::valueOf);

        send(id, SearchStep.newBuilder().setFetch(Ids.newBuilder().addAllIds(ids)));
        runAll();
        assertThat(latest(id).getLast()).isFalse();
        send(id, SearchStep.newBuilder().setCredit(1 << 20));
        runAll();

        assertThat(responses(id).stream()
                        .flatMap(response -> response.getPayloadsList().stream())
                        .map(Hit::getId))
                .isEqualTo(ids);
    }

    @Test
    void aSearchWithNoCreditHoldsNoWorkerAndGoesOnWhenItGetsSome() {
        long slow = run(everything());
        assertThat(responses(slow).stream()
                        .mapToInt(SearchReply::getSerializedSize)
                        .sum())
                .isBetween(Limits.SEARCH_WINDOW_BYTES, Limits.SEARCH_WINDOW_BYTES + 2 * Limits.SEARCH_CHUNK_BYTES);

        assertThat(found(run(nearest(1, 5)), 0)).startsWith(5);

        while (!latest(slow).getLast()) {
            send(slow, SearchStep.newBuilder().setCredit(Limits.SEARCH_CHUNK_BYTES));
            runAll();
        }
        assertThat(found(slow, 0)).isEqualTo(IntStream.range(0, OBJECTS).boxed().toList());
    }

    @Test
    void aBatchWiderThanThePermitsRunsInWaves() {
        float[] positions = Floats.toArray(
                IntStream.range(0, 10).mapToObj(query -> 100 * query).toList());

        long id = run(nearest(1, positions).setBound(Bound.BOUND_NONE).setDistanceLimit(1));

        // Each query that has begun now waits for its second round.
        assertThat(IntStream.range(0, 10).filter(query -> !reports(id, query).isEmpty()))
                .containsExactly(0, 1, 2, 3);
        IntStream.range(0, 10).forEach(query -> endRounds(id, query, Double.POSITIVE_INFINITY));

        for (int query = 0; query < positions.length; query++) {
            assertThat(found(id, query)).startsWith(100 * query);
            assertThat(reports(id, query)).filteredOn(QueryReport::hasStats).hasSize(1);
        }
        assertThat(responses(id)).filteredOn(SearchReply::getLast).containsExactly(latest(id));
    }

    @Test
    void aBatchWhoseQueriesResumeOneByOneGetsATurnForEachWorker() {
        long batch = run(nearest(1, 0, 1, 2, 3).setBound(Bound.BOUND_NONE).setDistanceLimit(1));
        IntStream.range(0, 4).forEach(query -> sendRadius(batch, query, Double.POSITIVE_INFINITY));
        long lone = submit(nearest(1, 5));

        IntStream.range(0, scheduler.workers() + 1).forEach(turn -> scheduler.runNext());

        assertThat(found(lone, 0)).startsWith(5);
        runAll();
        IntStream.range(0, 4).forEach(query -> assertThat(found(batch, query)).startsWith(query));
    }

    @Test
    void aBatchOfRangesThatIsNotReadLeavesPermitsToOthers() {
        long slow = run(withQueries(SearchSpec.of(everything().build()), 0, 1, 2, 3));

        int free = permits.acquireUpTo(3);
        permits.release(free);
        send(slow, SearchStep.newBuilder().setCancel(true));

        assertThat(free).isEqualTo(2);
    }

    @Test
    void aSearchForALowerRecallIsPreparedOnAnotherThread() {
        long id = run(nearest(1, 5).setRecall(0.9));
        assertThat(stream.responses).isEmpty();

        blocked.remove().run();
        runAll();

        assertThat(found(id, 0)).startsWith(5);
    }

    @Test
    void loneQueriesThatWaitTogetherShareOneSweepAndGetTheirOwnHits() {
        Random random = new Random(1);
        List<Datum> noise = Stream.<Datum>generate(() -> new Datum.Dense(
                        Floats.toArray(random.doubles(40).boxed().toList())))
                .limit(8000)
                .toList();
        IndexSearcher index = IndexSearcher.ofValues(SPACE, noise, noise.subList(0, 16));
        shards.segments = index.segments();
        List<Datum> queries = noise.subList(100, 108);
        for (Datum query : queries) {
            submit(nearest(5).addQueries(Query.newBuilder().setValue(Values.toWire(query))));
        }

        int turns = 0;
        while (scheduler.runNext()) {
            turns++;
        }

        // Each query has a turn up to its sweep, and then all have one together.
        assertThat(turns).isEqualTo(queries.size() + 1);
        for (int i = 0; i < queries.size(); i++) {
            assertThat(found(i + 1, 0).subList(0, 5))
                    .map(String::valueOf)
                    .isEqualTo(Lists.transform(
                            index.nearest(queries.get(i), 5, PruningOptions.by(io.almagest.index.bound.Bound.NONE)),
                            Neighbour::id));
        }
    }

    @Test
    void aRoundEndsAtItsLimitAndTheNextUsesTheSharedRadius() {
        long id = run(nearest(1000, 12_345).setBound(Bound.BOUND_NONE).setDistanceLimit(10));
        assertThat(reports(id, 0)).singleElement().matches(report -> report.getEndsRound() && !report.hasStats());
        stream.responses.clear();

        endRounds(id, 0, 1);

        assertThat(found(id, 0)).containsExactlyInAnyOrder(12_344, 12_345, 12_346);
    }

    @Test
    void aReplicaThatIsBehindIsAwaitedOnAnotherThread() {
        shards.behind = true;
        long caughtUp = run(nearest(1, 5));
        long refused = run(nearest(1, 5));
        assertThat(stream.responses).isEmpty();

        blocked.remove().run();
        shards.serving = false;
        blocked.remove().run();
        runAll();

        assertThat(found(caughtUp, 0)).startsWith(5);
        assertThat(latest(refused).getMissingShardsList()).containsExactly(7);
    }

    @Test
    void aCancelledSearchSendsNothingMoreWhereverItWas() {
        long parked = run(everything().setIncludePayload(true));
        long queued = submit(nearest(1, 1, 2, 3).setIncludePayload(true));
        shards.behind = true;
        long waiting = submit(nearest(1, 1));
        stream.responses.clear();

        List.of(parked, queued, waiting)
                .forEach(id -> send(id, SearchStep.newBuilder().setCancel(true)));
        runAll();

        assertThat(stream.responses).isEmpty();
    }

    @Test
    void aSearchThatIsCancelledWhileItAwaitsAReplicaReleasesTheViewThatItThenGets() {
        shards.behind = true;
        long id = submit(nearest(1, 1));
        shards.onAwait = () -> send(id, SearchStep.newBuilder().setCancel(true));

        blocked.remove().run();

        assertThat(scheduler.runNext()).isFalse();
        assertThat(stream.responses).isEmpty();
    }

    @Test
    void responsesWaitUntilTheStreamIsReady() {
        stream.ready = false;
        long id = run(nearest(1, 5));
        assertThat(stream.responses).isEmpty();

        stream.ready = true;
        stream.onReady.run();

        assertThat(found(id, 0)).startsWith(5);
    }

    @Test
    void searchesEndWithTheirStream() {
        run(everything().setIncludePayload(true));
        assertThat(shards.open).isOne();

        session.onError(Status.CANCELLED.asRuntimeException());
    }

    @Test
    void aStoppingNodeFinishesItsSearchesAndRefusesNewOnes() {
        long running = submit(nearest(1, 5));

        host.drain();
        long late = submit(nearest(1, 5));
        assertThat(latest(late).getFailure().toStringUtf8()).contains("STOPPING");
        assertThat(stream.error).isNull();
        runAll();

        assertThat(found(running, 0)).startsWith(5);
        assertThat(stream.error).hasMessageContaining("stopping");
    }
}

package io.almagest.index;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.kernel.Similarity;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.PausableSearch;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.search.RangeCountCollector;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TiledSearch;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.index.term.Condition;
import io.almagest.index.term.TermSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** An index beside a plain map of the same objects, whose full scan is the oracle. */
final class Fixture {
    static final List<PruningOptions> FILTERINGS = Stream.concat(
                    Arrays.stream(Bound.values()).map(PruningOptions::by),
                    Stream.of(
                            new PruningOptions(Bound.PTOLEMAIC, 1),
                            new PruningOptions(Bound.PTOLEMAIC, 20),
                            new PruningOptions(Bound.PTOLEMAIC, PruningOptions.ALL_PAIRS),
                            new PruningOptions(Bound.COMBINED, PruningOptions.ALL_PAIRS)))
            .toList();

    private static final Comparator<Neighbour> CONTRACT_ORDER = Comparator.comparingDouble(Neighbour::distance)
            .thenComparing(hit -> hit.id().getBytes(UTF_8), Arrays::compareUnsigned);

    final Space space;
    final LiveIndex index;
    final Map<String, Datum> objects = new LinkedHashMap<>();
    private final Map<String, Point> points = new HashMap<>();
    private final Map<String, TermSet> terms = new HashMap<>();
    private long epoch;

    /** The terms that writes give their objects, and the condition that searches and scans have. */
    Supplier<TermSet> tagging = () -> TermSet.NONE;

    Condition condition;
    BiPredicate<String, TermSet> meaning = (id, any) -> true;

    Fixture(Space space, MergePolicy policy) {
        this(space, new LiveIndex(space, policy), Map.of());
    }

    Fixture(Space space, LiveIndex index, Map<String, Datum> contents) {
        this.space = space;
        this.index = index;
        objects.putAll(contents);
        contents.forEach((id, value) -> points.put(id, space.point(value)));
    }

    /** A merge may write up to four segments of this size. */
    static MergePolicy policy(int bufferSize, long maxSegmentBytes) {
        return new MergePolicy(bufferSize, maxSegmentBytes, 4 * maxSegmentBytes, maxSegmentBytes / 8);
    }

    static Map<String, Datum> named(List<Datum> values) {
        Map<String, Datum> named = new LinkedHashMap<>();
        values.forEach(value -> named.put("'" + named.size() + "'", value));
        return named;
    }

    List<PruningOptions> filterings() {
        return FILTERINGS.stream()
                .filter(pruning -> pruning.bound().isExactIn(space.geometry()))
                .toList();
    }

    /** The values, with their positions as ids, indexed under random pivots. */
    static Fixture indexed(Space space, List<Datum> values, int pivots) {
        Fixture fixture = holding(space, values);
        fixture.choosePivots(PivotSelection.RANDOM, pivots, 1);
        fixture.index.forceMerge();
        return fixture;
    }

    static Fixture holding(Space space, List<Datum> values) {
        Fixture fixture = new Fixture(space, MergePolicy.ON_HEAP);
        Map<String, Datum> batch = new LinkedHashMap<>();
        values.forEach(value -> batch.put(Integer.toString(batch.size()), value));
        fixture.write(batch, List.of());
        return fixture;
    }

    static Datum vector(double... values) {
        float[] floats = new float[values.length];
        for (int i = 0; i < floats.length; i++) {
            floats[i] = (float) values[i];
        }
        return new Datum.Dense(floats);
    }

    static Space signatures(Similarity similarity, Double alpha) {
        return Spaces.BUILT_IN.create(SpaceSettings.of("sqfd").withSimilarity(similarity, alpha));
    }

    static Space space(String distance, double[]... matrix) {
        return Spaces.BUILT_IN.create(SpaceSettings.of(distance).withMatrix(matrix));
    }

    void write(Map<String, Datum> upserts, List<String> deletes) {
        Map<String, IndexEntry> prepared = new LinkedHashMap<>();
        upserts.forEach((id, value) -> prepared.put(id, new IndexEntry(space.point(value), tagging.get())));
        index.write(prepared, deletes);
        deletes.forEach(objects::remove);
        deletes.forEach(points::remove);
        objects.putAll(upserts);
        prepared.forEach((id, entry) -> {
            points.put(id, entry.point());
            terms.put(id, entry.terms());
        });
    }

    void deleteMatches() {
        index.delete(condition);
        points.keySet().removeIf(id -> meaning.test(id, terms.get(id)));
        objects.keySet().retainAll(points.keySet());
    }

    TermSet termsOf(String id) {
        return terms.get(id);
    }

    void choosePivots(PivotSelection selection, int count, long seed) {
        List<Datum> sample =
                index.snapshot().sample(256, seed).stream().map(objects::get).toList();
        usePivots(selection.choose(space, sample, count, seed));
    }

    void usePivots(List<Datum> pivots) {
        index.usePivots(new PivotSet(space, ++epoch, pivots));
    }

    List<Neighbour> scan(Datum query) {
        Point from = space.point(query);
        return points.entrySet().stream()
                .filter(object -> meaning.test(object.getKey(), terms.get(object.getKey())))
                .map(object -> new Neighbour(object.getKey(), space.distance(from, object.getValue())))
                .sorted(CONTRACT_ORDER)
                .toList();
    }

    SearchCounts search(Datum query, PruningOptions pruning, HitCollector collector) {
        return searcher().search(new IndexQuery(space.point(query), pruning), collector);
    }

    List<SearchCounts> searchAll(List<Datum> queries, List<TopKCollector> collectors) {
        return searcher()
                .searchAll(
                        queries.stream()
                                .map(query -> new IndexQuery(space.point(query), PruningOptions.AUTO))
                                .toList(),
                        collectors);
    }

    PausableSearch pausable(Datum query, HitCollector collector, PausableSearch.Gate gate) {
        return new PausableSearch(
                this::searcher, () -> new IndexQuery(space.point(query), PruningOptions.AUTO), collector, gate);
    }

    /** Runs the queries as a tile whose turns last one step, in another order each turn. */
    List<SearchCounts> searchStepByStep(List<Datum> queries, List<? extends HitCollector> collectors) {
        List<PausableSearch> tile = new ArrayList<>();
        for (int i = 0; i < queries.size(); i++) {
            tile.add(pausable(queries.get(i), collectors.get(i), PausableSearch.Gate.OPEN));
        }
        while (!tile.stream().allMatch(PausableSearch::isFinished)) {
            TiledSearch.run(tile, () -> true);
            Collections.rotate(tile, 1);
        }
        return tile.stream().map(PausableSearch::counts).toList();
    }

    IndexSearcher searcher() {
        List<Segment> segments = index.snapshot().segments();
        return condition == null ? IndexSearcher.of(space, segments) : IndexSearcher.of(space, segments, condition);
    }

    List<Neighbour> knn(Datum query, int k, PruningOptions pruning) {
        TopKCollector hits = new TopKCollector(k);
        search(query, pruning, hits);
        return hits.hits();
    }

    List<Neighbour> range(Datum query, double radius, PruningOptions pruning) {
        RangeCollector hits = new RangeCollector(radius);
        search(query, pruning, hits);
        return hits.hits();
    }

    /** Checks kNN under every bound, and a range whose radius is the k-th distance itself. */
    void assertEqualsScan(Datum query, int k) {
        List<Neighbour> all = scan(query);
        List<Neighbour> nearest = all.subList(0, Math.min(k, all.size()));
        double radius = nearest.isEmpty() ? 1 : nearest.get(nearest.size() - 1).distance();
        List<Neighbour> inRange =
                all.stream().takeWhile(hit -> hit.distance() <= radius).toList();
        for (PruningOptions pruning : filterings()) {
            assertThat(knn(query, k, pruning)).as("kNN, %s", pruning).isEqualTo(nearest);
            assertThat(range(query, radius, pruning)).as("range, %s", pruning).isEqualTo(inRange);
        }
        TopKCollector pausedNearest = new TopKCollector(k);
        RangeCollector pausedRange = new RangeCollector(radius);
        RangeCountCollector pausedCount = new RangeCountCollector(radius, null);
        searchStepByStep(Collections.nCopies(3, query), List.of(pausedNearest, pausedRange, pausedCount));
        assertThat(pausedNearest.hits()).as("kNN, paused").isEqualTo(nearest);
        assertThat(pausedRange.hits()).as("range, paused").isEqualTo(inRange);
        assertThat(pausedCount.count()).as("count, paused").isEqualTo(inRange.size());
        // A radius on an object, and one just short of it, where an upper bound that is too low would take it in.
        double wide = all.isEmpty() ? 1 : all.get(all.size() / 2).distance();
        for (double edge :
                new double[] {radius, Math.max(0, Math.nextDown(radius)), wide, Math.max(0, Math.nextDown(wide))}) {
            List<String> ids = new ArrayList<>();
            members(query, edge, ids);
            assertThat(ids.stream().sorted().toList())
                    .as("members within %s", edge)
                    .isEqualTo(all.stream()
                            .takeWhile(hit -> hit.distance() <= edge)
                            .map(Neighbour::id)
                            .sorted()
                            .toList());
        }
    }

    SearchCounts members(Datum query, double radius, List<String> ids) {
        return search(query, PruningOptions.by(Bound.AUTO), new RangeCountCollector(radius, ids::add));
    }
}

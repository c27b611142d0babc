package io.almagest.cli.search;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.load.CheckedFile;
import io.almagest.cli.where.KnownFields;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Conditions;
import io.almagest.cluster.wire.Entries;
import io.almagest.cluster.wire.PivotChoice;
import io.almagest.cluster.wire.Queries;
import io.almagest.cluster.wire.Results;
import io.almagest.cluster.wire.Values;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.search.RangeCountCollector;
import io.almagest.index.search.Search;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TiledSearch;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.segment.Segment;
import io.almagest.index.segment.Snapshot;
import io.almagest.index.space.Datum;
import io.almagest.index.space.ValueSchema;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.v1.DataObject;
import io.almagest.v1.Filter;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.Value;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Searches a file's objects in memory, with the index that a shard would use. */
final class FileSearcher implements Searcher {
    private static final int LOAD_BATCH = 1024;

    private final Space space;
    private final ValueSchema form;
    private final CheckedFile file;
    private final Snapshot objects;
    private final Map<String, Map<String, PayloadValue>> payloads = new HashMap<>();

    FileSearcher(CheckedFile file, boolean indexed) {
        this.file = file;
        this.space = file.space();
        this.form = file.form();
        LiveIndex index = new LiveIndex(space, MergePolicy.DEFAULT);
        Map<String, IndexEntry> batch = new LinkedHashMap<>();
        List<DataObject> sample = file.forEachObject("loading", PivotSelection.SAMPLE_SIZE, object -> {
            payloads.compute(
                    object.getId(), (id, earlier) -> object.getPayloadCount() == 0 ? null : object.getPayloadMap());
            batch.put(object.getId(), Entries.of(object, space));
            if (batch.size() == LOAD_BATCH) {
                index.write(batch, List.of());
                index.spillIfFull();
                batch.clear();
            }
        });
        index.write(batch, List.of());
        if (indexed) {
            PivotChoice choice = new PivotChoice(space, sample);
            choice.refutation().ifPresent(fault -> {
                throw new InvalidInputException(fault + ". Correct the plug-in, or give --bound none");
            });
            index.usePivots(new PivotSet(
                    space,
                    1,
                    choice.pivots(
                            file.rows(),
                            file.settings().getPivotSelection(),
                            file.settings().getPivots(),
                            0)));
            index.settle();
        }
        this.objects = index.snapshot();
    }

    @Override
    public Set<Datum.Kind> kinds() {
        return Set.of(requireNonNull(form.kind()));
    }

    @Override
    public int dimension() {
        return form.dimension();
    }

    @Override
    public KnownFields fields() {
        return KnownFields.exactly(payloads.values().stream()
                .flatMap(payload -> payload.keySet().stream())
                .collect(Collectors.toCollection(TreeSet::new)));
    }

    /** The index does not keep values as they were written, so this reads the file again. */
    @Override
    public Optional<Value> valueOf(String id) {
        Map<String, Value> found = new HashMap<>();
        file.forEachObject("finding", 0, object -> {
            if (object.getId().equals(id)) {
                found.put(id, object.getValue());
            }
        });
        return Optional.ofNullable(found.get(id));
    }

    @Override
    public List<KnnResponse> nearest(KnnBatchRequest request) {
        long began = System.nanoTime();
        PruningOptions filtering = Queries.filtering(request.getBound(), request.getPairs(), request.getRecall(), space);
        List<TopKCollector> nearest = request.getQueriesList().stream()
                .map(query -> new TopKCollector(request.getK()))
                .toList();
        List<Search> searches = IntStream.range(0, nearest.size())
                .mapToObj(i -> new Search(space, point(request.getQueries(i), i), filtering, nearest.get(i)))
                .toList();
        List<SearchCounts> costs = ForkJoinPool.commonPool()
                .invokeAll(TiledSearch.tiles(
                        searches,
                        segments(request.hasFilter(), request.getFilter()),
                        Runtime.getRuntime().availableProcessors()))
                .stream()
                .flatMap(tile -> Threads.await(tile).stream())
                .toList();
        long each = (System.nanoTime() - began) / costs.size();
        return IntStream.range(0, costs.size())
                .mapToObj(i -> KnnResponse.newBuilder()
                        .addAllHits(withPayloads(nearest.get(i).hits()))
                        .setExact(!filtering.isApproximateIn(space))
                        .setStats(Results.stats(costs.get(i), request.getExplain(), each))
                        .build())
                .toList();
    }

    @Override
    public RangeResponse within(RangeRequest request) {
        long began = System.nanoTime();
        PruningOptions filtering = Queries.filtering(request.getBound(), request.getPairs(), request.getRecall(), space);
        RangeResponse.Builder answer = RangeResponse.newBuilder().setExact(!filtering.isApproximateIn(space));
        RangeCollector hits = new RangeCollector(request.getRadius());
        RangeCountCollector members = new RangeCountCollector(
                request.getRadius(),
                request.getOutput() == RangeOutput.RANGE_OUTPUT_IDS ? answer::addIds : null,
                () -> {});
        SearchCounts cost = new Search(
                        space, point(request.getQuery(), 0), filtering, request.getOutputValue() == 0 ? hits : members)
                .run(segments(request.hasFilter(), request.getFilter()));
        answer.setStats(Results.stats(cost, request.getExplain(), System.nanoTime() - began));
        return answer.addAllHits(withPayloads(hits.hits()))
                .setCount(answer.getHitsCount() + members.count())
                .build();
    }

    private List<Segment> segments(boolean filtered, Filter filter) {
        return filtered ? objects.where(Conditions.of(filter)) : objects.segments();
    }

    private Point point(Value query, int position) {
        try {
            Datum datum = Values.toDatum(query);
            Point point = space.point(datum);
            form.admit(datum);
            return point;
        } catch (InvalidInputException fault) {
            throw new BadQuery(position, String.valueOf(fault.getMessage()));
        }
    }

    private List<Hit> withPayloads(List<Neighbour> hits) {
        return hits.stream()
                .map(hit -> Results.hit(hit)
                        .putAllPayload(payloads.getOrDefault(hit.id(), Map.of()))
                        .build())
                .toList();
    }
}

package io.almagest.cli.search;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.load.CheckedFile;
import io.almagest.cluster.wire.Queries;
import io.almagest.cluster.wire.Values;
import io.almagest.index.bound.Filtering;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.NearestHits;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.RangeHits;
import io.almagest.index.search.Search;
import io.almagest.index.search.SearchCost;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** Searches a file's objects in memory, with the index that a shard would use. */
final class FileSearcher implements Searcher {
    private static final int LOAD_BATCH = 1024;

    private final Space space;
    private final Filtering filtering;
    private final LiveIndex index;
    private final Map<String, Map<String, PayloadValue>> payloads = new HashMap<>();

    FileSearcher(CheckedFile file, Filtering filtering, boolean indexed) {
        this.space = file.space();
        this.filtering = filtering;
        this.index = new LiveIndex(space, MergePolicy.DEFAULT);
        int pivots = file.settings().getPivots() != 0
                ? file.settings().getPivots()
                : PivotSelection.defaultCount(space.dimension());
        List<Datum> sample = load(file, PivotSelection.sampleSize(pivots));
        if (indexed) {
            index.usePivots(new PivotSet(space, 1, PivotSelection.DEFAULT.choose(space, sample, pivots, 0)));
            index.settle();
        }
    }

    /** Returns a uniform sample of what it loaded. */
    private List<Datum> load(CheckedFile file, int sampleSize) {
        Map<String, Point> batch = new LinkedHashMap<>();
        List<Datum> sample = new ArrayList<>();
        AtomicLong unseen = new AtomicLong(file.rows());
        SplittableRandom random = new SplittableRandom(0);
        file.forEachObject("loading", object -> {
            Datum datum = Values.toDatum(object.getValue());
            if (random.nextLong(Math.max(1, unseen.getAndDecrement())) < sampleSize - sample.size()) {
                sample.add(datum);
            }
            payloads.put(object.getId(), Map.copyOf(object.getPayloadMap()));
            batch.put(object.getId(), space.point(datum));
            if (batch.size() == LOAD_BATCH) {
                index.write(batch, List.of());
                batch.clear();
            }
        });
        index.write(batch, List.of());
        return sample;
    }

    @Override
    public List<KnnResponse> nearest(List<Value> queries, int k) {
        List<KnnResponse> answers = new ArrayList<>();
        for (Value query : queries) {
            NearestHits nearest = new NearestHits(k);
            answers.add(answer(point(query, answers.size()), nearest, nearest::hits));
        }
        return answers;
    }

    @Override
    public KnnResponse within(Value query, double radius) {
        RangeHits within = new RangeHits(radius);
        return answer(point(query, 0), within, within::hits);
    }

    private Point point(Value query, int position) {
        try {
            return space.point(Values.toDatum(query));
        } catch (InvalidInputException fault) {
            throw new BadQuery(position, String.valueOf(fault.getMessage()));
        }
    }

    private KnnResponse answer(Point query, HitCollector collector, Supplier<List<Neighbour>> hits) {
        SearchCost cost = new Search(space, query, filtering, collector)
                .run(index.snapshot().segments());
        KnnResponse.Builder answer = KnnResponse.newBuilder().setExact(true).setStats(Queries.toWire(cost));
        hits.get()
                .forEach(hit ->
                        answer.addHits(Queries.toWire(hit).putAllPayload(requireNonNull(payloads.get(hit.id())))));
        return answer.build();
    }
}

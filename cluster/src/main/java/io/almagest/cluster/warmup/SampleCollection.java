package io.almagest.cluster.warmup;

import com.google.common.primitives.Doubles;
import com.google.common.primitives.Floats;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.index.DistanceParameters;
import io.almagest.index.Spaces;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.IndexLoader;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.index.term.TermSet;
import io.almagest.model.Values;
import io.almagest.model.search.SearchSpec;
import io.almagest.node.v1.Query;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.ShardAt;
import io.almagest.v1.Bound;
import io.almagest.v1.KnnRequest;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A small collection of random vectors, the same in every process, and queries for it. Immutable. */
public final class SampleCollection {
    public static final String NAME = "warm-up";

    private static final int DIMENSION = 4;
    private static final int OBJECTS = 1024;
    private static final int PIVOTS = 16;
    private static final int QUERIES = 64;

    private final Space space = Spaces.BUILT_IN.create("euclidean", DistanceParameters.NONE);
    private final List<Datum> pivotValues = vectors(1, PIVOTS);
    private final PivotSet pivots = new PivotSet(space, 1, pivotValues);
    private final List<Datum> queries = vectors(2, QUERIES);

    private static List<Datum> vectors(long seed, int count) {
        Random random = new Random(seed);
        return Stream.<Datum>generate(() -> new Datum.Dense(
                        Floats.toArray(random.doubles(DIMENSION).boxed().toList())))
                .limit(count)
                .toList();
    }

    public CollectionModels.Model model() {
        return new CollectionModels.Model(space, pivots);
    }

    /** Indexes the objects on the heap. */
    public List<Segment> index() {
        IndexLoader loader = new IndexLoader(space);
        List<Datum> objects = vectors(3, OBJECTS);
        for (int id = 0; id < OBJECTS; id++) {
            loader.add(Integer.toString(id), new IndexEntry(space.point(objects.get(id)), TermSet.NONE));
        }
        return loader.finish(pivotValues);
    }

    /** The searches as a client sends them. */
    public List<KnnRequest> requests() {
        return IntStream.range(0, QUERIES).mapToObj(this::request).toList();
    }

    /** A few name a bound, which has kernels of its own. */
    private KnnRequest request(int query) {
        return KnnRequest.newBuilder()
                .setCollection(NAME)
                .setQuery(Values.toWire(queries.get(query)))
                .setK(10)
                .setBound(query % 16 == 0 ? Bound.BOUND_TRIANGLE : Bound.BOUND_UNSPECIFIED)
                .build();
    }

    /** The same searches as a coordinator sends them. */
    public List<SearchStart> starts() {
        return IntStream.range(0, QUERIES)
                .mapToObj(query -> SearchSpec.of(request(query))
                        .toStart()
                        .setCollectionId(NAME)
                        .setPivotEpoch(pivots.epoch())
                        .addShards(ShardAt.getDefaultInstance())
                        .addQueries(Query.newBuilder()
                                .setValue(Values.toWire(queries.get(query)))
                                .addAllPivotDistances(
                                        Doubles.asList(pivots.distancesFrom(space.point(queries.get(query))))))
                        .build())
                .toList();
    }
}

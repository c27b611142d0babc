package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.index.Spaces;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.model.SpaceDefinitions;
import io.almagest.model.Values;
import io.almagest.v1.Bound;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.Value;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/** The objects that a collection should hold, and the answers that a full scan of them gives. */
final class Oracle {
    static final List<Bound> BOUNDS = List.copyOf(EnumSet.complementOf(EnumSet.of(Bound.UNRECOGNIZED)));

    final Map<String, DataObject> objects = new HashMap<>();
    private final Space space;

    Oracle(CreateRequest settings) {
        this.space = SpaceDefinitions.toSpace(settings, Spaces.BUILT_IN);
    }

    static Value randomVector(int dimension, Random random) {
        float[] vector = new float[dimension];
        for (int i = 0; i < dimension; i++) {
            vector[i] = 1 + random.nextInt(40);
        }
        return Data.vector(vector);
    }

    static List<DataObject> randomObjects(IntStream ids, int dimension, Random random) {
        return ids.mapToObj(
                        id -> Data.object("" + id, randomVector(dimension, random), Map.of("stamp", random.nextLong())))
                .toList();
    }

    List<DataObject> remember(List<DataObject> upserts) {
        upserts.forEach(object -> objects.put(object.getId(), object));
        return upserts;
    }

    List<Hit> scan(Value query) {
        Point from = space.point(Values.toDatum(query));
        return sorted(objects.values().stream()
                .map(object -> Hit.newBuilder()
                        .setId(object.getId())
                        .setDistance(space.distance(from, space.point(Values.toDatum(object.getValue()))))
                        .putAllPayload(object.getPayloadMap())
                        .build())
                .toList());
    }

    static List<Hit> sorted(List<Hit> hits) {
        return hits.stream()
                .sorted(Comparator.comparingDouble(Hit::getDistance)
                        .thenComparing(Hit::getIdBytes, ByteString.unsignedLexicographicalComparator()))
                .toList();
    }

    /** Checks kNN under every bound, and a range whose radius is the k-th distance itself. */
    void assertAgrees(RemoteCollection collection, Value query, int k) {
        List<Hit> all = scan(query);
        List<Hit> nearest = all.subList(0, Math.min(k, all.size()));
        double radius = nearest.isEmpty() ? 1 : nearest.get(nearest.size() - 1).getDistance();
        for (Bound bound : BOUNDS) {
            if (bound == Bound.BOUND_SIMPLEX && space.geometry() != Geometry.HILBERT) {
                continue;
            }
            KnnResponse knn = collection.knn(KnnRequest.newBuilder()
                    .setQuery(query)
                    .setK(k)
                    .setBound(bound)
                    .setIncludePayload(true)
                    .build());
            List<Hit> inRange = new ArrayList<>();
            RangeResponse range = collection.range(
                    RangeRequest.newBuilder()
                            .setQuery(query)
                            .setRadius(radius)
                            .setBound(bound)
                            .setIncludePayload(true)
                            .build(),
                    inRange::add);

            assertThat(knn.getHitsList()).as("kNN under %s", bound).isEqualTo(nearest);
            assertThat(knn.getStats().getObjects()).isEqualTo(all.size());
            assertThat(sorted(inRange))
                    .as("range under %s", bound)
                    .isEqualTo(all.stream()
                            .takeWhile(hit -> hit.getDistance() <= radius)
                            .toList());
            assertThat(knn.getExact() && range.getExact()).isTrue();
        }
    }
}

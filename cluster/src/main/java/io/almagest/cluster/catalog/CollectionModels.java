package io.almagest.cluster.catalog;

import com.google.common.primitives.Doubles;
import io.almagest.index.Spaces;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.model.SpaceDefinitions;
import io.almagest.model.Values;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.PivotPointer;
import io.almagest.stored.v1.PivotRecord;
import io.almagest.stored.v1.SpaceRecord;
import io.almagest.v1.CreateRequest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Caches the space and the pivots of each collection, built once from their blobs. Safe for any thread. */
public final class CollectionModels {
    /** A collection as the index sees it. */
    public record Model(Space space, @Nullable PivotSet pivots) {
        public long pivotEpoch() {
            return pivots == null ? 0 : pivots.epoch();
        }
    }

    private final Blobs blobs;
    private final Spaces spaces;
    private final Map<String, Entry> byCollectionId = new ConcurrentHashMap<>();

    public CollectionModels(Blobs blobs, Spaces spaces) {
        this.spaces = spaces;
        this.blobs = blobs;
    }

    /**
     * The cached model, loaded if there is none. Its pivots may be older than the record's, and still give exact
     * answers.
     */
    public Model cached(CollectionRecord collection) {
        Entry entry = entryOf(collection);
        Model model = entry.model;
        return model != null ? model : entry.load(collection);
    }

    /** The {@link #cached} model, if it has been loaded. Never blocks. */
    public Optional<Model> loaded(CollectionRecord collection) {
        return Optional.ofNullable(byCollectionId.get(collection.getId())).map(entry -> entry.model);
    }

    /**
     * A model with the record's pivots, or with others if a newer set has replaced those in ZooKeeper or in the cache.
     */
    public Model latest(CollectionRecord collection) {
        return entryOf(collection).load(collection);
    }

    /** A request that would create an empty collection like this one. */
    public static CreateRequest settingsOf(CollectionRecord collection, Blobs blobs) {
        return SpaceDefinitions.withParameters(
                        catalogSettingsOf(collection).toBuilder(), parametersOf(collection, blobs))
                .build();
    }

    /** A collection's settings without its distance's parameters, which never change and take a read of ZooKeeper. */
    public static CreateRequest catalogSettingsOf(CollectionRecord collection) {
        return CreateRequest.newBuilder()
                .setName(collection.getName())
                .setDistance(collection.getDistance())
                .setDimension(collection.getDimension())
                .setShards(collection.getShardsCount())
                .setReplicas(Placements.wantedReplicas(collection))
                .setPivots(collection.getRequestedPivots())
                .setPivotSelection(collection.getPivotSelection())
                .build();
    }

    private static SpaceRecord parametersOf(CollectionRecord collection, Blobs blobs) {
        return blobs.read(collection.getSpaceBlob(), SpaceRecord.parser())
                .orElseThrow(() -> Catalog.noSuchCollection(collection.getName()));
    }

    /** Forgets the collections that are gone. */
    public void retain(ClusterState state) {
        byCollectionId.keySet().retainAll(state.collectionIds());
    }

    private Entry entryOf(CollectionRecord collection) {
        return byCollectionId.computeIfAbsent(collection.getId(), id -> new Entry());
    }

    private final class Entry {
        private volatile @Nullable Model model;

        synchronized Model load(CollectionRecord collection) {
            Model loaded = model;
            if (loaded == null) {
                SpaceRecord parameters = parametersOf(collection, blobs);
                loaded = new Model(SpaceDefinitions.toSpace(collection.getDistance(), parameters, spaces), null);
            }
            PivotPointer pointer = collection.getPivots();
            if (loaded.pivotEpoch() < pointer.getEpoch()) {
                Optional<PivotRecord> pivots = blobs.read(pointer.getBlob(), PivotRecord.parser());
                if (pivots.isPresent()) {
                    List<Datum> values = pivots.get().getPivotsList().stream()
                            .map(Values::toDatum)
                            .toList();
                    loaded = new Model(
                            loaded.space(),
                            new PivotSet(
                                    loaded.space(),
                                    pointer.getEpoch(),
                                    values,
                                    Doubles.toArray(pivots.get().getGapsList())));
                }
            }
            model = loaded;
            return loaded;
        }
    }
}

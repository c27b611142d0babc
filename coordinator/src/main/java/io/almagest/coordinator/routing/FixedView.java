package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** A cluster of one collection that never changes, and has no catalog. Immutable. */
record FixedView(ClusterState cachedState, CollectionModels.Model model) implements ClusterView {
    /** The collection has one shard on each node. */
    static FixedView of(String collection, CollectionModels.Model model, int nodes) {
        CollectionRecord.Builder record =
                CollectionRecord.newBuilder().setName(collection).setId(collection);
        Map<String, MemberRecord> members = new TreeMap<>();
        for (int number = 0; number < nodes; number++) {
            String id = "node-" + number;
            members.put(
                    id, MemberRecord.newBuilder().setNodeId(id).setAddress(id).build());
            record.addShardsBuilder().addNodes(id);
        }
        Map<String, CollectionRecord> collections = new TreeMap<>(Map.of(collection, record.build()));
        return new FixedView(
                new ClusterState(
                        Collections.unmodifiableMap(collections), Collections.unmodifiableMap(members), Set.of()),
                model);
    }

    @Override
    public ClusterState freshState() {
        return cachedState;
    }

    @Override
    public ClusterState recentState() {
        return cachedState;
    }

    @Override
    public ClusterState stateWith(String name) {
        return cachedState;
    }

    @Override
    public CollectionModels.Model cachedModel(CollectionRecord collection) {
        return model;
    }

    @Override
    public Optional<CollectionModels.Model> loadedModel(CollectionRecord collection) {
        return Optional.of(model);
    }

    @Override
    public CollectionModels.Model freshModel(CollectionRecord collection) {
        return model;
    }
}

package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.stored.v1.CollectionRecord;
import java.util.Optional;

/** The cluster state and the collections' models, as {@link Router} reads them. Safe for any thread. */
interface ClusterView {
    /** See {@link Router#cachedState}. */
    ClusterState cachedState();

    /** See {@link Router#freshState}. */
    ClusterState freshState();

    /** See {@link Router#recentState}. */
    ClusterState recentState();

    /** The cached state, refreshed first if it lacks this collection and the catalog has it. */
    ClusterState stateWith(String name);

    /** A model whose pivots may be older than the record's. They still give exact results. */
    CollectionModels.Model cachedModel(CollectionRecord collection);

    /** The {@link #cachedModel}, if it can be had without asking ZooKeeper. */
    Optional<CollectionModels.Model> loadedModel(CollectionRecord collection);

    /** A model with the record's pivots, or the cached model while the catalog is unreachable. */
    CollectionModels.Model freshModel(CollectionRecord collection);
}

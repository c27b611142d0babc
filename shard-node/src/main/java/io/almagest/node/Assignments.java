package io.almagest.node;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.ClusterWatch;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.Removal;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.server.Disk;
import io.almagest.index.Spaces;
import io.almagest.node.raft.Replicas;
import io.almagest.node.shard.ShardFiles;
import io.almagest.node.shard.ShardKey;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.v1.CreateRequest;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings a node's replicas into line with the catalog. Safe for any thread. */
final class Assignments {
    private static final Logger LOG = LoggerFactory.getLogger(Assignments.class);

    private final String nodeId;
    private final Catalog catalog;
    private final CollectionModels models;
    private final ClusterWatch watch;
    private final Replicas replicas;

    /** Why each collection that cannot be served could not, by its id, so that each cause is logged once. */
    private final Map<String, String> faults = new HashMap<>();

    private final Blobs blobs;
    private final ShardFiles files;

    /** By collection id, the settings that are on disk. */
    private final Map<String, CreateRequest> saved = new HashMap<>();

    Assignments(
            String nodeId,
            ZooKeeperSession session,
            ClusterWatch watch,
            Replicas replicas,
            ShardFiles files,
            Spaces spaces) {
        this.blobs = new Blobs(session);
        this.files = files;
        this.nodeId = nodeId;
        this.catalog = new Catalog(session);
        this.models = new CollectionModels(blobs, spaces);
        this.watch = watch;
        this.replicas = replicas;
    }

    /** The state is read after the removals, so that it cannot bring a deleted replica back. */
    synchronized void reconcile() {
        catalog.removalsFor(nodeId).forEach(this::delete);
        ClusterState state = watch.refresh();
        state.nodes().values().forEach(replicas::meet);
        models.retain(state);
        for (CollectionRecord collection : state.collections().values()) {
            try {
                keepReplicasOf(collection);
                faults.remove(collection.getId());
            } catch (CancellationException e) {
                throw e;
            } catch (RuntimeException e) {
                String fault = String.valueOf(e.getMessage());
                if (!fault.equals(faults.put(collection.getId(), fault))) {
                    LOG.warn("Cannot serve collection '{}': {}", collection.getName(), fault);
                }
            }
        }
    }

    private void keepReplicasOf(CollectionRecord collection) {
        int[] own = IntStream.range(0, collection.getShardsCount())
                .filter(shard -> Placements.holders(collection.getShards(shard)).contains(nodeId))
                .toArray();
        if (own.length == 0) {
            return;
        }
        CreateRequest settings = CollectionModels.catalogSettingsOf(collection);
        try {
            if (!Objects.equals(settings, saved.get(collection.getId()))) {
                files.settings(collection.getId()).write(CollectionModels.settingsOf(collection, blobs));
                saved.put(collection.getId(), settings);
            }
        } finally {
            // Only a rescue needs that file, so the replicas run without it.
            Arrays.stream(own).forEach(shard -> replicas.keep(collection, shard, models.latest(collection)));
        }
    }

    private void delete(Removal removal) {
        replicas.delete(removal.shards()
                .mapToObj(shard -> new ShardKey(removal.collectionId(), shard))
                .toList());
        if (!replicas.holdsAnyOf(removal.collectionId())) {
            Disk.delete(files.settings(removal.collectionId()).file());
            saved.remove(removal.collectionId());
        }
        faults.remove(removal.collectionId());
        catalog.confirm(nodeId, removal);
    }
}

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

/** Opens and deletes a node's replicas to match the catalog. Safe for any thread. */
final class AssignmentReconciler {
    private static final Logger LOG = LoggerFactory.getLogger(AssignmentReconciler.class);

    private final String nodeId;
    private final Catalog catalog;
    private final CollectionModels models;
    private final ClusterWatch watch;
    private final Replicas replicas;

    /** By collection id, the last error that kept it from being served, so that each is logged once. */
    private final Map<String, String> lastErrors = new HashMap<>();

    private final Blobs blobs;
    private final ShardFiles files;

    /** By collection id, the settings that are on disk. */
    private final Map<String, CreateRequest> savedSettings = new HashMap<>();

    AssignmentReconciler(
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

    /**
     * Applies removals, then assignments. The state is read after the removals, so that it cannot bring a deleted
     * replica back.
     */
    synchronized void reconcile() {
        catalog.removalsFor(nodeId).forEach(this::delete);
        ClusterState state = watch.refresh();
        state.nodes().values().forEach(replicas::updatePeer);
        models.retain(state);
        for (CollectionRecord collection : state.collections().values()) {
            try {
                assignReplicasOf(collection);
                lastErrors.remove(collection.getId());
            } catch (CancellationException e) {
                throw e;
            } catch (RuntimeException e) {
                String error = String.valueOf(e.getMessage());
                if (!error.equals(lastErrors.put(collection.getId(), error))) {
                    LOG.warn("Cannot serve collection '{}': {}", collection.getName(), error);
                }
            }
        }
    }

    private void assignReplicasOf(CollectionRecord collection) {
        int[] ownShards = IntStream.range(0, collection.getShardsCount())
                .filter(shard -> Placements.holders(collection.getShards(shard)).contains(nodeId))
                .toArray();
        if (ownShards.length == 0) {
            return;
        }
        CreateRequest settings = CollectionModels.catalogSettingsOf(collection);
        try {
            if (!Objects.equals(settings, savedSettings.get(collection.getId()))) {
                files.settings(collection.getId()).write(CollectionModels.settingsOf(collection, blobs));
                savedSettings.put(collection.getId(), settings);
            }
        } finally {
            // Only a rescue needs that file, so the replicas run without it.
            Arrays.stream(ownShards).forEach(shard -> replicas.assign(collection, shard, models.latest(collection)));
        }
    }

    private void delete(Removal removal) {
        replicas.delete(removal.shards()
                .mapToObj(shard -> new ShardKey(removal.collectionId(), shard))
                .toList());
        if (!replicas.holdsAnyOf(removal.collectionId())) {
            Disk.delete(files.settings(removal.collectionId()).file());
            savedSettings.remove(removal.collectionId());
        }
        lastErrors.remove(removal.collectionId());
        catalog.confirmRemoval(nodeId, removal);
    }
}

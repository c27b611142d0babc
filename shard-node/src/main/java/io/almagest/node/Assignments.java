package io.almagest.node;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.ClusterWatch;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.index.Spaces;
import io.almagest.node.raft.RaftHost;
import io.almagest.node.shard.ShardKey;
import io.almagest.stored.v1.CollectionRecord;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings a node's shards into line with the catalog: it opens, indexes and deletes them. Safe for any thread. */
final class Assignments {
    private static final Logger LOG = LoggerFactory.getLogger(Assignments.class);

    private final String nodeId;
    private final Catalog catalog;
    private final CollectionModels models;
    private final ClusterWatch watch;
    private final RaftHost raft;
    private final ShardFiles files;

    /** Why each collection that cannot be served could not, by its id, so that each cause is logged once. */
    private final Map<String, String> faults = new ConcurrentHashMap<>();

    Assignments(
            String nodeId,
            ZooKeeperSession session,
            ClusterWatch watch,
            RaftHost raft,
            ShardFiles files,
            Spaces spaces) {
        this.nodeId = nodeId;
        this.catalog = new Catalog(session);
        this.models = new CollectionModels(new Blobs(session), spaces);
        this.watch = watch;
        this.raft = raft;
        this.files = files;
    }

    /** The state is read after the drops, so that it cannot bring a dropped shard back. */
    synchronized void reconcile() {
        catalog.droppedFrom(nodeId).forEach(this::delete);
        ClusterState state = watch.refresh();
        models.retain(state);
        for (CollectionRecord collection : state.collections().values()) {
            try {
                keysOf(collection).forEach(key -> serve(key, models.latest(collection)));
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

    /** Whether every shard that can be served is. */
    boolean allServing() {
        return watch.state().collections().values().stream()
                .filter(collection -> !faults.containsKey(collection.getId()))
                .flatMap(this::keysOf)
                .allMatch(key -> raft.serving(key).isPresent());
    }

    private Stream<ShardKey> keysOf(CollectionRecord collection) {
        return IntStream.range(0, collection.getShardsCount())
                .filter(shard -> collection.getShards(shard).getNodesList().contains(nodeId))
                .mapToObj(shard -> new ShardKey(collection.getId(), shard));
    }

    private void serve(ShardKey key, CollectionModels.Model model) {
        raft.open(key).serve(model.space(), model.pivots());
    }

    private void delete(String collectionId) {
        raft.keys().stream()
                .filter(key -> key.collectionId().equals(collectionId))
                .forEach(raft::remove);
        files.deleteCollection(collectionId);
        faults.remove(collectionId);
        catalog.confirmDropped(nodeId, collectionId);
    }
}

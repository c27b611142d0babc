package io.almagest.node.service;

import io.almagest.node.raft.Replicas;
import io.almagest.node.search.ShardViews;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.shard.ShardView;
import io.almagest.node.v1.ShardAt;
import io.grpc.Deadline;
import java.util.Optional;

/** The views of a node's running replicas. */
public record ReplicaViews(Replicas replicas) implements ShardViews {
    @Override
    public Optional<ShardView> viewNow(String collectionId, ShardAt shard) {
        return replicas.running(new ShardKey(collectionId, shard.getShard()))
                .flatMap(replica -> replica.viewNow(shard));
    }

    @Override
    public Optional<ShardView> awaitView(String collectionId, ShardAt shard, Deadline deadline) {
        return replicas.running(new ShardKey(collectionId, shard.getShard()))
                .flatMap(replica -> replica.view(shard, deadline));
    }
}

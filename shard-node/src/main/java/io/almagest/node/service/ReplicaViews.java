package io.almagest.node.service;

import io.almagest.node.raft.Replica;
import io.almagest.node.raft.Replicas;
import io.almagest.node.search.ShardViews;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.shard.ShardView;
import io.almagest.node.v1.ShardAt;
import io.grpc.Deadline;
import java.util.Optional;

/** Gives searches their views of a node's running replicas. */
public record ReplicaViews(Replicas replicas) implements ShardViews {

    @Override
    public Optional<ShardView> viewNow(String collectionId, ShardAt shard) {
        return searched(collectionId, shard).flatMap(replica -> replica.viewNow(shard));
    }

    @Override
    public Optional<ShardView> awaitView(String collectionId, ShardAt shard, Deadline deadline) {
        return searched(collectionId, shard).flatMap(replica -> replica.view(shard, deadline));
    }

    private Optional<Replica> searched(String collectionId, ShardAt shard) {
        Optional<Replica> replica = replicas.running(new ShardKey(collectionId, shard.getShard()));
        replica.ifPresent(running -> running.shard().noteSearch());
        return replica;
    }
}

package io.almagest.node.raft;

import io.almagest.node.shard.Indexer;
import io.almagest.node.shard.ShardFiles;
import java.util.concurrent.ExecutorService;

/**
 * What a node's replicas share.
 *
 * @param groupThreads for work that waits on a Raft group; it must start each task at once
 */
public record ReplicaContext(
        RaftHost host,
        ShardFiles files,
        Indexer indexer,
        ShardCopier copier,
        GroupBudget groups,
        ExecutorService groupThreads) {}

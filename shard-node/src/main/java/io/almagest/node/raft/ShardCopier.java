package io.almagest.node.raft;

import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Channels;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.store.LogPosition;
import io.almagest.node.v1.CopyRequest;
import io.almagest.node.v1.ShardServiceGrpc;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Fetches a shard's whole store from another node, in place of Raft's InstallSnapshot. Safe for any thread. */
public final class ShardCopier implements AutoCloseable {
    private final Map<String, String> addresses = new ConcurrentHashMap<>();

    /** At most one thread for each replica. */
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("copy"));

    private final Security security;

    public ShardCopier(Security security) {
        this.security = security;
    }

    void updateAddress(String node, String address) {
        addresses.put(node, address);
    }

    /**
     * Fetches a copy unless the shard has applied {@code index} already, and completes with the shard's durable
     * position. Cancelling {@code lifetime} aborts the copy.
     */
    CompletableFuture<LogPosition> catchUp(Shard shard, ShardKey key, long index, String source, Context lifetime) {
        return CompletableFuture.supplyAsync(
                () -> {
                    if (shard.position().index() < index) {
                        fetch(key, source, shard);
                    }
                    return shard.persist();
                },
                lifetime.fixedContextExecutor(threads));
    }

    private void fetch(ShardKey key, String source, Shard into) {

        String address = addresses.get(source);
        if (address == null) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("no address is known for node " + source);
        }
        ManagedChannel channel = Channels.to(source, address, security);
        try {
            into.replaceWith(ShardServiceGrpc.newBlockingStub(channel)
                    .copy(CopyRequest.newBuilder()
                            .setCollectionId(key.collectionId())
                            .setShard(key.shard())
                            .build()));
        } finally {
            channel.shutdownNow();
        }
    }

    @Override
    public void close() {
        Threads.stop(threads);
    }
}

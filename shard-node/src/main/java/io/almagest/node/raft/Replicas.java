package io.almagest.node.raft;

import com.google.common.util.concurrent.Uninterruptibles;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.node.shard.Indexer;
import io.almagest.node.shard.ShardFiles;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;

/** The replicas of one node. Each opens, fails and recovers apart from the others. Safe for any thread. */
public final class Replicas implements AutoCloseable {
    /**
     * What a node's replicas share.
     *
     * @param groupThreads for work that waits on a Raft group; it must start each task at once
     */
    public record Parts(
            RaftHost host,
            ShardFiles files,
            Indexer indexer,
            ShardCopier copier,
            GroupBudget groups,
            ExecutorService groupThreads) {}

    private static final Duration ROUND = Duration.ofMillis(200);

    private static final int CLOSED_AT_ONCE = 32;

    private final Parts parts;
    private final Map<ShardKey, ReplicaKeeper> keepers = new ConcurrentHashMap<>();

    // Each replica has at most one task in each of these queues.
    private final ExecutorService loaders = Executors.newFixedThreadPool(
            Math.max(4, Runtime.getRuntime().availableProcessors()), Threads.named("replica"));
    private final ExecutorService trimmers = Executors.newFixedThreadPool(CLOSED_AT_ONCE / 2, Threads.named("trim"));

    private final ReplicaKeeper.Pools pools;
    private final Resources resources = new Resources();

    public Replicas(Parts parts) {
        this.parts = parts;
        this.pools = new ReplicaKeeper.Pools(loaders, parts.groupThreads(), trimmers);
        resources.add(() -> together(keepers.values(), keeper -> {
            keeper.replica().ifPresent(replica -> Threads.attempt("flush", replica::persist));
            keeper.close();
        }));
        resources.add(() -> Threads.stop(loaders));
        resources.add(() -> Threads.stop(trimmers));
        resources.add(() -> Threads.stop(parts.groupThreads()));
        resources.add(Threads.repeat("replicas", ROUND, this::round));
    }

    /** Runs the replicas' duties, and keeps some Raft groups free by closing those that were written least recently. */
    private void round() {
        keepers.values().forEach(ReplicaKeeper::schedule);
        int shortfall = parts.groups().shortfall();
        if (shortfall > 0) {
            keepers.values().stream()
                    .flatMap(keeper -> keeper.idleTimeIfEvictable().map(idle -> Map.entry(idle, keeper)).stream())
                    .sorted(Map.Entry.comparingByKey(Comparator.reverseOrder()))
                    .limit(shortfall)
                    .forEach(idlest -> idlest.getValue().evict());
        }
    }

    /** Learns where another node is. That stands even once it has left ZooKeeper, which it may only have lost. */
    public void meet(MemberRecord node) {
        parts.host().meet(node.getNodeId(), node.getReplicationAddress());
        parts.copier().learn(node.getNodeId(), node.getAddress());
    }

    /** Runs a replica of this shard from now on. It opens in the background. */
    public void keep(CollectionRecord collection, int shard, CollectionModels.Model model) {
        ReplicaKeeper.Orders orders =
                new ReplicaKeeper.Orders(collection.getName(), collection.getShards(shard), model);
        ReplicaKeeper keeper = keepers.computeIfAbsent(
                new ShardKey(collection.getId(), shard), key -> new ReplicaKeeper(key, orders, parts, pools));
        keeper.follow(orders);
    }

    /** Stops those of these replicas that run, and deletes their files. */
    public void delete(List<ShardKey> keys) {
        Set<ShardKey> onDisk = parts.files().shards();
        together(
                keys.stream()
                        .filter(key -> keepers.containsKey(key) || onDisk.contains(key))
                        .toList(),
                key -> {
                    Optional.ofNullable(keepers.remove(key)).ifPresent(ReplicaKeeper::close);
                    parts.files().delete(key);
                });
    }

    /** Ratis waits up to a second as it closes a group, so many are closed at once. None is left half closed. */
    private static <T> void together(Collection<T> replicas, Consumer<T> closing) {
        ExecutorService threads = Executors.newFixedThreadPool(CLOSED_AT_ONCE, Threads.named("close"));
        List<Future<?>> work = replicas.stream()
                .<Future<?>>map(replica -> threads.submit(() -> closing.accept(replica)))
                .toList();
        threads.shutdown();
        Uninterruptibles.awaitTerminationUninterruptibly(threads);
        work.forEach(Threads::await);
    }

    public Optional<Replica> running(ShardKey key) {
        return Optional.ofNullable(keepers.get(key)).flatMap(ReplicaKeeper::replica);
    }

    public boolean areReady() {
        return keepers.values().stream().allMatch(ReplicaKeeper::isReady);
    }

    /** Whether it has a replica of this collection. */
    public boolean holdsAnyOf(String collectionId) {
        return keepers.keySet().stream().anyMatch(key -> key.collectionId().equals(collectionId));
    }

    /** A node is down only if all its replicas have stopped, since restarting it would not help the others. */
    public Optional<Health.Problem> problem() {
        List<ShardReport> reports = reports("");
        long stopped = reports.stream()
                .filter(report -> !report.getFault().isEmpty() && !report.getServing())
                .count();
        long waiting = reports.stream().filter(report -> !report.getServing()).count() - stopped;
        return stopped + waiting == 0
                ? Optional.empty()
                : Optional.of(new Health.Problem(
                        stopped == reports.size() ? Health.Severity.DOWN : Health.Severity.DEGRADED,
                        "of a shard node's " + reports.size() + " replicas, " + stopped + " have stopped and " + waiting
                                + " are loading or have no leader"));
    }

    /** On one collection's, or on all if the id is empty. */
    public List<ShardReport> reports(String collectionId) {
        return keepers.entrySet().stream()
                .filter(keeper -> collectionId.isEmpty()
                        || collectionId.equals(keeper.getKey().collectionId()))
                .map(keeper -> keeper.getValue().report())
                .toList();
    }

    /** Hands over the shards that this node leads, so that writes need not wait for an election when it stops. */
    public void resign() {
        keepers.values().stream()
                .flatMap(keeper -> keeper.replica().stream())
                .flatMap(replica -> replica.member().stream())
                .filter(member -> member.isLeader() && !member.isAlone())
                .map(member -> parts.groupThreads().submit(() -> Threads.attempt("resign", member::resign)))
                .toList()
                .forEach(Threads::await);
    }

    @Override
    public void close() {
        resources.close();
    }
}

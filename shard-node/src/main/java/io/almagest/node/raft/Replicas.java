package io.almagest.node.raft;

import com.google.common.util.concurrent.Uninterruptibles;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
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

/** The replicas of one node. Each opens, fails and recovers independently of the others. Safe for any thread. */
public final class Replicas implements AutoCloseable {
    private static final Duration TICK = Duration.ofMillis(200);

    private static final int CLOSE_PARALLELISM = 32;

    private final ReplicaContext context;
    private final Map<ShardKey, ReplicaSupervisor> supervisors = new ConcurrentHashMap<>();

    // Each replica has at most one task in each of these queues.
    private final ExecutorService loaders = Executors.newFixedThreadPool(
            Math.max(4, Runtime.getRuntime().availableProcessors()), Threads.named("replica"));
    private final ExecutorService trimmers = Executors.newFixedThreadPool(CLOSE_PARALLELISM / 2, Threads.named("trim"));

    private final ReplicaSupervisor.Pools pools;
    private final Resources resources = new Resources();

    public Replicas(ReplicaContext context) {
        this.context = context;
        this.pools = new ReplicaSupervisor.Pools(loaders, context.groupThreads(), trimmers);
        resources.add(() -> closeInParallel(supervisors.values(), supervisor -> {
            supervisor.replica().ifPresent(replica -> Threads.attempt("flush", replica::persist));
            supervisor.close();
        }));
        resources.add(() -> Threads.stop(loaders));
        resources.add(() -> Threads.stop(trimmers));
        resources.add(() -> Threads.stop(context.groupThreads()));
        resources.add(Threads.repeat("replicas", TICK, this::tick));
    }

    /**
     * Schedules the replicas' background tasks, and keeps some group permits free by evicting the least recently
     * written.
     */
    private void tick() {
        supervisors.values().forEach(ReplicaSupervisor::schedule);
        int toEvict = context.groups().groupsToEvict();
        if (toEvict > 0) {
            supervisors.values().stream()
                    .flatMap(supervisor ->
                            supervisor.idleTimeIfEvictable().map(idle -> Map.entry(idle, supervisor)).stream())
                    .sorted(Map.Entry.comparingByKey(Comparator.reverseOrder()))
                    .limit(toEvict)
                    .forEach(idlest -> idlest.getValue().evict());
        }
    }

    /**
     * Records another node's addresses. They outlive its ZooKeeper registration, since it may only have lost its
     * session.
     */
    public void updatePeer(MemberRecord node) {
        context.host().updatePeerAddress(node.getNodeId(), node.getReplicationAddress());
        context.copier().updateAddress(node.getNodeId(), node.getAddress());
    }

    /** Runs a replica of this shard from now on. It opens in the background. */
    public void assign(CollectionRecord collection, int shard, CollectionModels.Model model) {
        ReplicaSupervisor.Assignment assignment = new ReplicaSupervisor.Assignment(
                collection.getName(), collection.getShards(shard), Lineage.of(collection, shard), model);
        ReplicaSupervisor supervisor = supervisors.computeIfAbsent(
                new ShardKey(collection.getId(), shard),
                key -> new ReplicaSupervisor(key, assignment, context, pools, this::running));
        supervisor.assign(assignment);
    }

    /** Stops these replicas, if they run, and deletes their files. */
    public void delete(List<ShardKey> keys) {
        Set<ShardKey> onDisk = context.files().shards();
        closeInParallel(
                keys.stream()
                        .filter(key -> supervisors.containsKey(key) || onDisk.contains(key))
                        .toList(),
                key -> {
                    Optional.ofNullable(supervisors.remove(key)).ifPresent(ReplicaSupervisor::close);
                    context.files().delete(key);
                });
    }

    /** Ratis waits up to a second as it closes a group, so many are closed at once. None is left half closed. */
    private static <T> void closeInParallel(Collection<T> replicas, Consumer<T> closing) {
        ExecutorService threads = Executors.newFixedThreadPool(CLOSE_PARALLELISM, Threads.named("close"));
        List<Future<?>> work = replicas.stream()
                .<Future<?>>map(replica -> threads.submit(() -> closing.accept(replica)))
                .toList();
        threads.shutdown();
        Uninterruptibles.awaitTerminationUninterruptibly(threads);
        work.forEach(Threads::await);
    }

    public Optional<Replica> running(ShardKey key) {
        return Optional.ofNullable(supervisors.get(key)).flatMap(ReplicaSupervisor::replica);
    }

    public boolean areReady() {
        return supervisors.values().stream().allMatch(ReplicaSupervisor::isReady);
    }

    /** Whether this node has a replica of this collection. */
    public boolean holdsAnyOf(String collectionId) {
        return supervisors.keySet().stream().anyMatch(key -> key.collectionId().equals(collectionId));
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

    /** Reports on the replicas of one collection, or of all if the id is empty. */
    public List<ShardReport> reports(String collectionId) {
        return supervisors.entrySet().stream()
                .filter(supervisor -> collectionId.isEmpty()
                        || collectionId.equals(supervisor.getKey().collectionId()))
                .map(supervisor -> supervisor.getValue().report())
                .toList();
    }

    /**
     * Transfers leadership of the shards that this node leads, so that writes need not wait for an election when it
     * stops.
     */
    public void resign() {
        supervisors.values().stream()
                .flatMap(supervisor -> supervisor.replica().stream())
                .flatMap(replica -> replica.member().stream())
                .filter(member -> member.isLeader() && !member.isSoleMember())
                .map(member -> context.groupThreads().submit(() -> Threads.attempt("resign", member::resign)))
                .toList()
                .forEach(Threads::await);
    }

    @Override
    public void close() {
        resources.close();
    }
}

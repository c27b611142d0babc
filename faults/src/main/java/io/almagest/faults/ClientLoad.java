package io.almagest.faults;

import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.faults.check.Checker;
import io.almagest.faults.check.History;
import io.almagest.faults.check.ReadMode;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.RunLog;
import io.almagest.faults.testbed.Server;
import io.almagest.model.ShardHash;
import io.almagest.v1.Consistency;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.WriteToken;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Runs two writers and one searcher for each {@link ReadMode} concurrently, records their {@link History}, and has it checked. */
final class ClientLoad implements AutoCloseable {
    static final Duration TIMEOUT = Duration.ofSeconds(8);
    static final String VERSION = "version";

    /** Enough objects for the collection to get pivots. */
    static final int OBJECTS = 3000;

    /** Further objects, which only {@link #probeEachShard} writes. */
    private static final int PROBES = 24;

    /** The status codes that a fault may cause. Any other code is a bug. */
    private static final Set<Status.Code> EXPECTED =
            EnumSet.of(Status.Code.UNAVAILABLE, Status.Code.DEADLINE_EXCEEDED, Status.Code.RESOURCE_EXHAUSTED);

    final History history = new History(OBJECTS + PROBES, FaultCluster.SHARDS);
    final List<ManagedChannel> channels = new ArrayList<>();
    final AtomicLong failedWrites = new AtomicLong();

    /** Counts partial answers as well as errors. */
    final AtomicLong failedSearches = new AtomicLong();

    private final FaultCluster cluster;
    private final Duration pause;
    private final Resources resources = new Resources();
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("load"));
    private final List<Future<?>> clients = new ArrayList<>();
    private final WriteToken.Builder token = WriteToken.newBuilder();
    private final AtomicLong longestWriteMillis = new AtomicLong();
    private final Set<String> anomalies = ConcurrentHashMap.newKeySet();
    private final Writer prober;
    private final List<Future<?>> probes = new ArrayList<>();
    private volatile boolean appendsPaused;
    private volatile boolean stopping;

    /** Each client pauses between its requests, to leave the servers some of the machine. */
    ClientLoad(FaultCluster cluster, long seed, Duration pause) throws IOException {
        this.pause = pause;
        this.cluster = cluster;
        Random seeds = new Random(seed);
        List<RemoteCollection> perCoordinator = new ArrayList<>();
        for (Server coordinator : cluster.coordinators) {
            ManagedChannel channel = cluster.access.channelTo(coordinator.address());
            resources.add(channel::shutdownNow);
            channels.add(channel);
            perCoordinator.add(
                    resources.add(cluster.access.connect(coordinator.address())).collection(FaultCluster.COLLECTION));
        }
        resources.add(() -> Threads.stop(threads));
        List<Writer> writers = IntStream.range(0, Writer.WRITERS)
                .mapToObj(number -> new Writer(number, this, seeds.nextLong()))
                .toList();
        this.prober = writers.get(0);
        writers.forEach(Writer::fill);
        writers.forEach(writer -> repeat(writer::writeRandomBatch, true));
        for (ReadMode mode : ReadMode.values()) {
            repeat(
                    new Searcher(
                            mode,
                            this,
                            mode == ReadMode.READ_YOUR_WRITES
                                    ? perCoordinator
                                    : List.of(cluster.client.collection(FaultCluster.COLLECTION)),
                            seeds.nextLong())::searchOnce,
                    mode == ReadMode.STRONG);
        }
    }

    private void repeat(Runnable request, boolean appendsToLog) {
        clients.add(threads.submit(() -> {
            for (; !stopping; Threads.sleep(pause)) {
                if (!(appendsToLog && appendsPaused)) {
                    request.run();
                }
            }
        }));
    }

    /** While paused, no write or strong search begins, so the Raft logs grow only by probes and elections. */
    void pauseAppends(boolean paused) {
        appendsPaused = paused;
    }

    /**
     * Sends each shard a write of its own, which no other shard can delay and no writer overwrites. Waits up to the limit for
     * the first acknowledgement, and returns the number of shards that have acknowledged. The other writes keep being retried.
     */
    long probeEachShard(Duration limit) {
        cluster.await("the earlier probes are acknowledged", status -> areDone(probes));
        probes.clear();
        IntStream.range(OBJECTS, OBJECTS + PROBES)
                .boxed()
                .collect(Collectors.groupingBy(object -> ShardHash.shardOf("" + object, cluster.shards())))
                .values()
                .forEach(objects -> probes.add(threads.submit(() -> prober.write(objects, false))));
        clients.addAll(probes);
        Threads.waitUntil(() -> probes.stream().anyMatch(Future::isDone), limit);
        Threads.sleep(Duration.ofMillis(100));
        return probes.stream().filter(Future::isDone).count();
    }

    private static boolean areDone(List<Future<?>> tasks) {
        return tasks.stream().allMatch(Future::isDone);
    }

    /** Reads every object with strong consistency, as soon as the cluster can answer, and adds the scan to the history. */
    void recordStrongScan() {
        history.add(cluster.retry("a strong scan succeeds", this::scan));
    }

    private History.Scan scan() {
        long began = history.now();
        Map<Integer, Integer> versions = new HashMap<>();
        cluster.client
                .collection(FaultCluster.COLLECTION)
                .withTimeout(TIMEOUT)
                .withConsistency(Consistency.CONSISTENCY_STRONG)
                .scan()
                .forEach(found -> {
                    int object = Integer.parseInt(found.getId());
                    int version = (int) found.getPayloadOrThrow(VERSION).getInteger();
                    if (versions.put(object, version) != null) {
                        anomalies.add("a scan has object " + object + " twice");
                    }
                    if (!found.getPayloadOrThrow(Writer.PADDING).getText().equals(Writer.padding(object, version))) {
                        anomalies.add("version " + version + " of object " + object + " has a corrupted payload");
                    }
                });
        return new History.Scan(began, history.now(), versions);
    }

    /** Advances the token before the history, so that the token covers every write that the history has as acknowledged. */
    synchronized void acknowledge(List<History.Write> writes, int coordinator, WriteToken written, Duration latency) {
        token.setCollectionId(written.getCollectionId());
        written.getPositionsMap()
                .forEach((shard, position) ->
                        token.putPositions(shard, Math.max(position, token.getPositionsOrDefault(shard, 0))));
        writes.forEach(write -> history.acknowledge(write, coordinator));
        longestWriteMillis.accumulateAndGet(latency.toMillis(), Math::max);
    }

    synchronized WriteToken token() {
        return token.build();
    }

    void recordSearch(History.Search search) {
        history.add(search);
        failedSearches.addAndGet(search.missingShards().isEmpty() ? 0 : 1);
    }

    void writeFailed(StatusRuntimeException failure) {
        count(failure, failedWrites);
    }

    void searchFailed(StatusRuntimeException failure) {
        count(failure, failedSearches);
    }

    private void count(StatusRuntimeException failure, AtomicLong counter) {
        counter.incrementAndGet();
        RunLog.debug("a call failed: " + failure.getMessage());
        // A coordinator that is killed in mid-call leaves the transport's own exception as the cause.
        if (!EXPECTED.contains(failure.getStatus().getCode()) && failure.getCause() == null) {
            anomalies.add("a call failed with " + failure.getMessage());
        }
    }

    /** Returns the highest write latency since the previous call, and resets it. */
    Duration takeLongestWrite() {
        return Duration.ofMillis(longestWriteMillis.getAndSet(0));
    }

    /** Lets the clients finish on a cluster that has recovered, and returns the violations. */
    List<String> finish() {
        cluster.awaitFullyReplicated();
        stopping = true;
        cluster.await("the last writes are acknowledged", status -> areDone(clients));
        clients.forEach(Threads::await);
        Map<Integer, Integer> stored =
                cluster.retry("a strong scan succeeds", this::scan).versions();
        Map<Integer, List<String>> checksums = cluster.replicasWithChecksums().stream()
                .filter(replica -> replica.getCollection().equals(FaultCluster.COLLECTION))
                .collect(Collectors.groupingBy(
                        ShardStatus::getShard, Collectors.mapping(ShardStatus::getChecksum, Collectors.toList())));
        return withAnomalies(Checker.check(history, stored, checksums, cluster.shape.replicas));
    }

    /** Stops the clients of a cluster that does not recover, and returns the violations in what they have read. */
    List<String> abandon() {
        stopping = true;
        Threads.stop(threads);
        return withAnomalies(Checker.checkReads(history));
    }

    private List<String> withAnomalies(List<String> violations) {
        return Stream.concat(violations.stream(), anomalies.stream()).toList();
    }

    ClientStats clientStats() {
        return new ClientStats(history.writeCount(), history.searchCount(), failedWrites.get(), failedSearches.get());
    }

    @Override
    public void close() {
        resources.close();
    }
}

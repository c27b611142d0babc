package io.almagest.faults;

import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.faults.check.Checker;
import io.almagest.faults.check.History;
import io.almagest.faults.check.Mode;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.Journal;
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

/** Two writers and a searcher for each mode, all at once, and the verdict on what they saw. */
final class Load implements AutoCloseable {
    static final Duration TIMEOUT = Duration.ofSeconds(8);
    static final String VERSION = "version";

    /** Enough for the collection to get pivots. */
    static final int OBJECTS = 3000;

    /** Further objects, which only {@link #probeEachShard} writes. */
    private static final int PROBES = 24;

    /** Any other code is a bug, whatever has failed. */
    private static final Set<Status.Code> EXPECTED =
            EnumSet.of(Status.Code.UNAVAILABLE, Status.Code.DEADLINE_EXCEEDED, Status.Code.RESOURCE_EXHAUSTED);

    final History history = new History(OBJECTS + PROBES, FaultCluster.SHARDS);
    final List<ManagedChannel> channels = new ArrayList<>();
    final AtomicLong failedWrites = new AtomicLong();

    /** Partial answers count too. */
    final AtomicLong failedSearches = new AtomicLong();

    private final FaultCluster rig;
    private final Duration pause;
    private final Resources resources = new Resources();
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("load"));
    private final List<Future<?>> clients = new ArrayList<>();
    private final WriteToken.Builder token = WriteToken.newBuilder();
    private final AtomicLong longestWriteMillis = new AtomicLong();
    private final Set<String> surprises = ConcurrentHashMap.newKeySet();
    private final Writer prober;
    private final List<Future<?>> probes = new ArrayList<>();
    private volatile boolean holding;
    private volatile boolean stopping;

    /** Each client pauses between its requests, to leave the servers some of the machine. */
    Load(FaultCluster rig, long seed, Duration pause) throws IOException {
        this.pause = pause;
        this.rig = rig;
        Random seeds = new Random(seed);
        List<RemoteCollection> each = new ArrayList<>();
        for (Server coordinator : rig.coordinators) {
            ManagedChannel channel = rig.access.channelTo(coordinator.address());
            resources.add(channel::shutdownNow);
            channels.add(channel);
            each.add(resources.add(rig.access.connect(coordinator.address())).collection(FaultCluster.COLLECTION));
        }
        resources.add(() -> Threads.stop(threads));
        List<Writer> writers = IntStream.range(0, Writer.WRITERS)
                .mapToObj(number -> new Writer(number, this, seeds.nextLong()))
                .toList();
        this.prober = writers.get(0);
        writers.forEach(Writer::fill);
        writers.forEach(writer -> repeat(writer::writeOnce, true));
        for (Mode mode : Mode.values()) {
            repeat(
                    new Searcher(
                            mode,
                            this,
                            mode == Mode.READ_YOUR_WRITES
                                    ? each
                                    : List.of(rig.client.collection(FaultCluster.COLLECTION)),
                            seeds.nextLong())::searchOnce,
                    mode == Mode.STRONG);
        }
    }

    private void repeat(Runnable request, boolean appendsToLog) {
        clients.add(threads.submit(() -> {
            for (; !stopping; Threads.sleep(pause)) {
                if (!(appendsToLog && holding)) {
                    request.run();
                }
            }
        }));
    }

    /** While held, no write or strong search begins, so the Raft logs grow only by probes and elections. */
    void holdAppends(boolean held) {
        holding = held;
    }

    /**
     * Sends each shard a write of its own, which no other shard can hold up and no writer overwrites. Waits up to the limit for
     * the first acknowledgement, and returns how many have come. The other writes go on being retried.
     */
    long probeEachShard(Duration limit) {
        rig.await("the earlier probes are acknowledged", status -> areDone(probes));
        probes.clear();
        IntStream.range(OBJECTS, OBJECTS + PROBES)
                .boxed()
                .collect(Collectors.groupingBy(object -> ShardHash.shardOf("" + object, FaultCluster.SHARDS)))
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

    /** Reads every object at {@code strong}, as soon as the cluster can answer, and records that for the checker. */
    void audit() {
        history.add(rig.retry("a strong scan succeeds", this::scan));
    }

    private History.Scan scan() {
        long began = history.now();
        Map<Integer, Integer> versions = new HashMap<>();
        rig.client
                .collection(FaultCluster.COLLECTION)
                .withTimeout(TIMEOUT)
                .withConsistency(Consistency.CONSISTENCY_STRONG)
                .scan()
                .forEach(found -> {
                    int object = Integer.parseInt(found.getId());
                    int version = (int) found.getPayloadOrThrow(VERSION).getInteger();
                    if (versions.put(object, version) != null) {
                        surprises.add("a scan has object " + object + " twice");
                    }
                    if (!found.getPayloadOrThrow(Writer.PADDING).getText().equals(Writer.padding(object, version))) {
                        surprises.add("version " + version + " of object " + object + " has a corrupted payload");
                    }
                });
        return new History.Scan(began, history.now(), versions);
    }

    /** The token first, so that it names every write that the history has as acknowledged. */
    synchronized void acknowledge(List<History.Write> writes, int coordinator, WriteToken written, Duration taken) {
        token.setCollectionId(written.getCollectionId());
        written.getPositionsMap()
                .forEach((shard, position) ->
                        token.putPositions(shard, Math.max(position, token.getPositionsOrDefault(shard, 0))));
        writes.forEach(write -> history.acknowledge(write, coordinator));
        longestWriteMillis.accumulateAndGet(taken.toMillis(), Math::max);
    }

    synchronized WriteToken token() {
        return token.build();
    }

    void answered(History.Search search) {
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
        Journal.detail("a call failed: " + failure.getMessage());
        // A coordinator that is killed in mid-call leaves the transport's own exception as the cause.
        if (!EXPECTED.contains(failure.getStatus().getCode()) && failure.getCause() == null) {
            surprises.add("a call failed with " + failure.getMessage());
        }
    }

    /** Since this was last asked. */
    Duration longestWrite() {
        return Duration.ofMillis(longestWriteMillis.getAndSet(0));
    }

    /** Lets the clients finish on a cluster that has recovered, and returns the violations. */
    List<String> finish() {
        rig.awaitWhole();
        stopping = true;
        rig.await("the last writes are acknowledged", status -> areDone(clients));
        clients.forEach(Threads::await);
        Map<Integer, Integer> stored =
                rig.retry("a strong scan succeeds", this::scan).versions();
        Map<Integer, List<String>> checksums = rig.replicasWithChecksums().stream()
                .filter(replica -> replica.getCollection().equals(FaultCluster.COLLECTION))
                .collect(Collectors.groupingBy(
                        ShardStatus::getShard, Collectors.mapping(ShardStatus::getChecksum, Collectors.toList())));
        return withSurprises(Checker.check(history, stored, checksums, rig.shape.replicas));
    }

    /** Stops the clients of a cluster that does not recover, and returns the violations in what they have read. */
    List<String> abandon() {
        stopping = true;
        Threads.stop(threads);
        return withSurprises(Checker.checkReads(history));
    }

    private List<String> withSurprises(List<String> violations) {
        return Stream.concat(violations.stream(), surprises.stream()).toList();
    }

    Traffic traffic() {
        return new Traffic(history.writeCount(), history.searchCount(), failedWrites.get(), failedSearches.get());
    }

    @Override
    public void close() {
        resources.close();
    }
}

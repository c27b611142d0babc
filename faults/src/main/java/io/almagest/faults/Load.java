package io.almagest.faults;

import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.faults.check.Checker;
import io.almagest.faults.check.History;
import io.almagest.faults.check.Mode;
import io.almagest.faults.rig.Rig;
import io.almagest.faults.rig.Server;
import io.almagest.v1.Consistency;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.WriteToken;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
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
    private static final int OBJECTS = 3000;

    /** The clients must leave the servers some of the machine. */
    private static final Duration PAUSE = Duration.ofMillis(100);

    /** Any other code is a bug, whatever has failed. */
    private static final Set<Status.Code> EXPECTED =
            EnumSet.of(Status.Code.UNAVAILABLE, Status.Code.DEADLINE_EXCEEDED, Status.Code.RESOURCE_EXHAUSTED);

    final History history = new History(OBJECTS, Rig.SHARDS);
    final List<ManagedChannel> channels = new ArrayList<>();
    final AtomicLong failedWrites = new AtomicLong();

    /** Partial answers count too. */
    final AtomicLong failedSearches = new AtomicLong();

    private final Rig rig;
    private final Resources resources = new Resources();
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("load"));
    private final List<Future<?>> clients = new ArrayList<>();
    private final WriteToken.Builder token = WriteToken.newBuilder();
    private final AtomicLong longestWriteMillis = new AtomicLong();
    private final Set<String> surprises = ConcurrentHashMap.newKeySet();
    private volatile boolean stopping;

    Load(Rig rig, long seed) {
        this.rig = rig;
        Random seeds = new Random(seed);
        List<RemoteCollection> each = new ArrayList<>();
        for (Server coordinator : rig.coordinators) {
            ManagedChannel channel = Grpc.newChannelBuilder(coordinator.address(), InsecureChannelCredentials.create())
                    .build();
            resources.add(channel::shutdownNow);
            channels.add(channel);
            each.add(resources.add(Almagest.connect(coordinator.address())).collection(Rig.COLLECTION));
        }
        resources.add(() -> Threads.stop(threads));
        List<Writer> writers = IntStream.range(0, Writer.WRITERS)
                .mapToObj(number -> new Writer(number, this, seeds.nextLong()))
                .toList();
        writers.forEach(Writer::fill);
        writers.forEach(writer -> repeat(writer::writeOnce));
        for (Mode mode : Mode.values()) {
            repeat(new Searcher(
                    mode,
                    this,
                    mode == Mode.READ_YOUR_WRITES ? each : List.of(rig.client.collection(Rig.COLLECTION)),
                    seeds.nextLong())::searchOnce);
        }
    }

    private void repeat(Runnable request) {
        clients.add(threads.submit(() -> {
            for (; !stopping; Threads.sleep(PAUSE)) {
                request.run();
            }
        }));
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
        rig.await("the last writes are acknowledged", status -> clients.stream().allMatch(Future::isDone));
        clients.forEach(Threads::await);
        Map<Integer, Integer> stored = rig.client
                .collection(Rig.COLLECTION)
                .withConsistency(Consistency.CONSISTENCY_STRONG)
                .scan()
                .collect(Collectors.toMap(object -> Integer.valueOf(object.getId()), object ->
                        (int) object.getPayloadOrThrow(VERSION).getInteger()));
        return Stream.concat(Checker.check(history, stored, checksums(), Rig.REPLICAS).stream(), surprises.stream())
                .toList();
    }

    /** From a moment at which no replica lags or moves. */
    private Map<Integer, List<String>> checksums() {
        List<ShardStatus> replicas = new ArrayList<>();
        rig.await("the replicas have caught up", unused -> {
            replicas.clear();
            replicas.addAll(rig.status(true).getShardsList());
            return replicas.size() == Rig.SHARDS * Rig.REPLICAS
                    && replicas.stream().allMatch(replica -> replica.getServing() && replica.getLag() == 0);
        });
        return replicas.stream()
                .collect(Collectors.groupingBy(
                        ShardStatus::getShard, Collectors.mapping(ShardStatus::getChecksum, Collectors.toList())));
    }

    String summary() {
        return String.format(
                Locale.ROOT,
                "%,d objects written or deleted, %,d searches checked; %,d attempts to write and %,d searches failed or were partial",
                history.writeCount(),
                history.searchCount(),
                failedWrites.get(),
                failedSearches.get());
    }

    @Override
    public void close() {
        resources.close();
    }
}

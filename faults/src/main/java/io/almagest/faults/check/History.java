package io.almagest.faults.check;

import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/**
 * The writes to each object, and every answer, on one logical clock. An object has one writer, which retries each write
 * until it is acknowledged, so its versions are totally ordered. Safe for any thread.
 */
public final class History {
    public static final int DIMENSION = 8;

    /** One version of an object. */
    public static final class Write {
        public final int object;
        public final int version;
        public final boolean deletes;
        final long began;
        volatile long acknowledged = Long.MAX_VALUE;
        volatile int coordinator = -1;

        private Write(int object, int version, boolean deletes, long began) {
            this.object = object;
            this.version = version;
            this.deletes = deletes;
            this.began = began;
        }

        /** This version's vector. Its components are small integers, so that distances are exact and often tie. */
        public float[] vector() {
            SplittableRandom random = new SplittableRandom((long) object << 32 | version);
            float[] vector = new float[DIMENSION];
            for (int i = 0; i < DIMENSION; i++) {
                vector[i] = random.nextInt(16);
            }
            return vector;
        }
    }

    /** A hit, with the version that its payload names. */
    public record Found(int object, int version, double distance) {}

    /**
     * A search's request and response.
     *
     * @param k 0 for a range search
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Search(
            ReadMode mode,
            int coordinator,
            long began,
            long ended,
            float[] query,
            int k,
            double radius,
            List<Found> hits,
            boolean exact,
            List<Integer> missingShards) {}

    /** A strong read of the whole collection, with the version of each object that it found. */
    public record Scan(long began, long ended, Map<Integer, Integer> versions) {}

    /** The collection's shard count at first, and after each split. */
    final List<Integer> shardCounts = new CopyOnWriteArrayList<>();

    final List<List<Write>> writes;
    final Queue<Search> searches = new ConcurrentLinkedQueue<>();
    final Queue<Scan> scans = new ConcurrentLinkedQueue<>();

    private final AtomicLong clock = new AtomicLong();

    public History(int objects, int shards) {
        shardCounts.add(shards);
        this.writes = Stream.<List<Write>>generate(CopyOnWriteArrayList::new)
                .limit(objects)
                .toList();
    }

    /** Call it before the split begins. */
    public void addShardCount(int shards) {
        shardCounts.add(shards);
    }

    public int objects() {
        return writes.size();
    }

    public long now() {
        return clock.incrementAndGet();
    }

    public Write begin(int object, boolean deletes) {
        Write write = new Write(object, writes.get(object).size(), deletes, now());
        writes.get(object).add(write);
        return write;
    }

    public void acknowledge(Write write, int coordinator) {
        write.coordinator = coordinator;
        write.acknowledged = now();
    }

    public void add(Search search) {
        searches.add(search);
    }

    public void add(Scan scan) {
        scans.add(scan);
    }

    public long writeCount() {
        return writes.stream().mapToLong(List::size).sum();
    }

    public long searchCount() {
        return searches.size();
    }
}

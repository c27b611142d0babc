package io.almagest.node;

import com.google.common.primitives.Ints;
import com.sun.management.HotSpotDiagnosticMXBean;
import com.sun.management.UnixOperatingSystemMXBean;
import io.almagest.node.raft.RaftHost;
import io.almagest.node.store.Storage;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The resources that the replicas of one node share, and so how many replicas it can hold.
 *
 * @param replicas the most replicas that may be placed on the node
 * @param raftGroups how many Raft groups may run at once. A replicated shard always needs one, and any other only while
 *     it is written
 * @param indexBufferBytes the heap for recent writes that are in no segment file yet
 * @param storeBytes RocksDB's native memory, for write buffers and cached blocks
 * @param spareFiles the file descriptors that large stores may borrow
 * @param idleAfter how long a replica keeps its buffers and its log after its last write
 */
public record NodeBudget(
        int replicas, int raftGroups, long indexBufferBytes, long storeBytes, int spareFiles, Duration idleAfter) {
    /** Long enough that steady writes do not flush again and again. Fault tests lower it. */
    private static final Duration IDLE_AFTER = Duration.ofMillis(Long.getLong("almagest.idleMillis", 20_000));

    private static final long HEAP_PER_REPLICA = 512 << 10;

    /** A group caches the end of its log on the heap. */
    private static final long HEAP_PER_GROUP = 3 << 20;

    /** A group has four to ten threads. */
    private static final int MAX_GROUPS = 1024;

    private static final long STORE_BYTES = 256L << 20;

    /** Divides this process's memory and file limits equally among {@code nodes} shard nodes. */
    public static NodeBudget ofProcess(int nodes) {
        long heap = Runtime.getRuntime().maxMemory();
        return of(heap / nodes, directMemoryLimit(heap) / nodes, fileLimit() / nodes, STORE_BYTES / Math.min(nodes, 4));
    }

    /**
     * Half of the direct memory is left to the network, and an eighth of the file descriptors to the network and the
     * Raft logs.
     */
    static NodeBudget of(long heap, long directMemory, long files, long storeBytes) {
        long replicas = Math.min(heap / HEAP_PER_REPLICA, files * 13 / 16 / Storage.FILES_PER_STORE);
        long groups = Math.min(
                MAX_GROUPS, Math.min(heap / HEAP_PER_GROUP, directMemory / 2 / RaftHost.DIRECT_BYTES_PER_GROUP));
        return new NodeBudget(
                Ints.saturatedCast(Math.max(1, replicas)),
                (int) Math.max(2, groups),
                heap / 8,
                storeBytes,
                Ints.saturatedCast(files / 16),
                IDLE_AFTER);
    }

    /** Replaces the replica limit with the operator's, unless that is null. */
    public NodeBudget withMaxReplicas(@Nullable Integer limit) {
        return limit == null
                ? this
                : new NodeBudget(limit, raftGroups, indexBufferBytes, storeBytes, spareFiles, idleAfter);
    }

    /** How many of the replicas may be of replicated shards. An eighth of the groups is kept for writes to the others. */
    public int replicated() {
        return Math.min(replicas, raftGroups - Math.max(1, raftGroups / 8));
    }

    private static long directMemoryLimit(long heap) {
        HotSpotDiagnosticMXBean jvm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        long given = jvm == null
                ? 0
                : Long.parseLong(jvm.getVMOption("MaxDirectMemorySize").getValue());
        return given > 0 ? given : heap;
    }

    private static long fileLimit() {
        return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
                        && unix.getMaxFileDescriptorCount() > 0
                ? Math.min(Integer.MAX_VALUE, unix.getMaxFileDescriptorCount())
                : Integer.MAX_VALUE;
    }
}

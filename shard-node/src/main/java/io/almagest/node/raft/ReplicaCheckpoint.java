package io.almagest.node.raft;

import com.google.common.primitives.Longs;
import io.almagest.cluster.server.Disk;
import io.almagest.node.shard.ChecksummedFile;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;

/**
 * Two checksummed files beside a Raft log, against which it can be validated: the applied index, and the group's
 * members, which Ratis keeps with no checksum. A file with a bad checksum is treated as absent.
 */
final class ReplicaCheckpoint implements AutoCloseable {
    private static final String APPLIED = "applied";
    private static final String MEMBERS = "members";

    private final Path directory;

    /** Not a channel, which an interrupt would close. */
    private final RandomAccessFile applied;

    private final AtomicBoolean unsynced = new AtomicBoolean();

    ReplicaCheckpoint(Path directory) throws IOException {
        this.directory = Disk.createDirectories(directory);
        this.applied = new RandomAccessFile(directory.resolve(APPLIED).toFile(), "rw");
    }

    /**
     * Records the applied index, durably only after {@link #sync}. After a power cut it may be too low, which only
     * weakens the check. For one thread.
     */
    void recordApplied(long index) throws IOException {
        applied.seek(0);
        applied.write(ChecksummedFile.withChecksum(Longs.toByteArray(index)));
        unsynced.set(true);
    }

    void sync() throws IOException {
        if (unsynced.getAndSet(false)) {
            applied.getFD().sync();
        }
    }

    void recordMembers(LogEntryProto entry) throws IOException {
        Disk.replace(directory.resolve(MEMBERS), ChecksummedFile.withChecksum(entry.toByteArray()));
    }

    /**
     * Overwrites Ratis's members file if it differs from the checksummed copy. Any later membership change is still in
     * the log, since the copy is written before that entry can be purged.
     */
    void restoreMembers(Path ratisFile) throws IOException {
        Optional<byte[]> members = ChecksummedFile.read(directory.resolve(MEMBERS));
        if (members.isPresent()
                && (Files.notExists(ratisFile) || !Arrays.equals(members.get(), Files.readAllBytes(ratisFile)))) {
            Disk.replace(ratisFile, members.get());
        }
    }

    /** The last entry that the replica in this directory is known to have applied, or −1. */
    static long appliedIn(Path directory) throws IOException {
        return ChecksummedFile.read(directory.resolve(APPLIED))
                .map(Longs::fromByteArray)
                .orElse(-1L);
    }

    /** Whether this node was its group's only member, as of the last change that it applied. */
    static boolean isSoleMemberIn(Path directory, String nodeId) throws IOException {
        Optional<byte[]> stored = ChecksummedFile.read(directory.resolve(MEMBERS));
        if (stored.isEmpty()) {
            return false;
        }
        RaftConfigurationProto members = LogEntryProto.parseFrom(stored.get()).getConfigurationEntry();
        return members.getOldPeersCount() == 0
                && members.getPeersCount() == 1
                && members.getPeers(0).getId().toStringUtf8().equals(nodeId);
    }

    @Override
    public void close() throws IOException {
        try (applied) {
            sync();
        }
    }
}

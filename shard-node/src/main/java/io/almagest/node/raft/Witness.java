package io.almagest.node.raft;

import com.google.common.hash.Hashing;
import com.google.common.primitives.Bytes;
import com.google.common.primitives.Longs;
import io.almagest.cluster.server.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Optional;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;

/**
 * Two checksummed files beside a Raft log, against which it can be checked: the last entry that was applied, and the
 * group's members, which Ratis keeps with no checksum. If either is damaged, it says nothing.
 */
final class Witness implements AutoCloseable {
    private final Path directory;
    private final FileChannel applied;

    Witness(Path directory) throws IOException {
        this.directory = Files.createDirectories(directory);
        this.applied =
                FileChannel.open(directory.resolve("applied"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    }

    /** Not synced: after a power cut it is too low, which only checks less. */
    void recordApplied(long index) throws IOException {
        applied.write(ByteBuffer.wrap(sealed(Longs.toByteArray(index))), 0);
    }

    long applied() throws IOException {
        return read("applied").map(Longs::fromByteArray).orElse(-1L);
    }

    void recordMembers(LogEntryProto entry) throws IOException {
        Disk.replace(directory.resolve("members"), sealed(entry.toByteArray()));
    }

    /** Any later change is still in the log, since ours is written before that can be purged. */
    void restoreMembers(Path ratisFile) throws IOException {
        Optional<byte[]> members = read("members");
        if (members.isPresent()
                && !(Files.exists(ratisFile) && Arrays.equals(members.get(), Files.readAllBytes(ratisFile)))) {
            Disk.replace(ratisFile, members.get());
        }
    }

    private Optional<byte[]> read(String name) throws IOException {
        byte[] file = Files.exists(directory.resolve(name)) ? Files.readAllBytes(directory.resolve(name)) : new byte[0];
        byte[] content = Arrays.copyOf(file, Math.max(0, file.length - Integer.BYTES));
        return content.length > 0 && Arrays.equals(sealed(content), file) ? Optional.of(content) : Optional.empty();
    }

    private static byte[] sealed(byte[] content) {
        return Bytes.concat(content, Hashing.crc32c().hashBytes(content).asBytes());
    }

    @Override
    public void close() throws IOException {
        applied.close();
    }
}

package io.almagest.node.shard;

import com.google.common.hash.Hashing;
import com.google.common.primitives.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;

/** Small files that end in the CRC-32C of their content. */
public final class ChecksummedFile {
    private ChecksummedFile() {}

    /** Appends the checksum. */
    public static byte[] withChecksum(byte[] content) {
        return Bytes.concat(content, Hashing.crc32c().hashBytes(content).asBytes());
    }

    /** A file with a bad checksum is treated as absent. An I/O error is thrown, since it may be transient. */
    public static Optional<byte[]> read(Path path) throws IOException {
        byte[] file = Files.notExists(path) ? new byte[0] : Files.readAllBytes(path);
        byte[] content = Arrays.copyOf(file, Math.max(0, file.length - Integer.BYTES));
        return content.length > 0 && Arrays.equals(withChecksum(content), file)
                ? Optional.of(content)
                : Optional.empty();
    }
}

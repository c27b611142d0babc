package io.almagest.cli.output;

import io.almagest.cluster.server.Disk;
import io.almagest.index.space.InvalidInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * A file that is written under a temporary name, and then synced and atomically renamed by {@link #publish}. Closing it
 * without publishing deletes it.
 */
public final class PartialFile implements AutoCloseable {
    private final Path file;
    private final Path partial;
    private final FileChannel channel;

    public PartialFile(Path file) throws IOException {
        this.file = file;
        this.partial = Path.of(file + "." + ProcessHandle.current().pid() + ".partial");
        this.channel = FileChannel.open(
                partial, StandardOpenOption.CREATE, StandardOpenOption.TRUNCATE_EXISTING, StandardOpenOption.WRITE);
        partial.toFile().deleteOnExit();
    }

    /** Throws if the path is a directory, or a file that may not be overwritten. */
    public static void checkTarget(Path file, boolean overwrite) {
        if (Files.isDirectory(file)) {
            throw new InvalidInputException(file + " is a directory; name the file to write");
        }
        if (Files.exists(file) && !overwrite) {
            throw new InvalidInputException(file + " exists; choose another name, or give --overwrite");
        }
    }

    public FileChannel channel() {
        return channel;
    }

    public void publish() throws IOException {
        Disk.publish(partial, file);
    }

    @Override
    public void close() throws IOException {
        channel.close();
        Files.deleteIfExists(partial);
    }

    public static UncheckedIOException cannotWrite(@Nullable Path file, IOException cause) {
        String reason = cause instanceof NoSuchFileException
                ? "its directory does not exist"
                : cause instanceof AccessDeniedException ? "permission denied" : String.valueOf(cause.getMessage());
        return new UncheckedIOException("cannot write " + file + " (" + reason + ")", cause);
    }
}

package io.almagest.cluster.server;

import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/** Changes to files that must survive a crash whole, or not at all. */
public final class Disk {
    private Disk() {}

    public static void replace(Path file, byte[] content) throws IOException {
        publish(Files.write(file.resolveSibling(file.getFileName() + ".new"), content), file);
    }

    /** Gives a finished file or directory its name. */
    public static void publish(Path finished, Path name) throws IOException {
        sync(finished);
        Files.move(finished, name, StandardCopyOption.ATOMIC_MOVE);
        sync(requireNonNull(name.toAbsolutePath().getParent()));
    }

    /** Deletes a file or a directory, if it is there. */
    public static void delete(Path path) {
        try {
            if (Files.exists(path)) {
                MoreFiles.deleteRecursively(path, RecursiveDeleteOption.ALLOW_INSECURE);
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot delete " + path, e);
        }
    }

    private static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }
}

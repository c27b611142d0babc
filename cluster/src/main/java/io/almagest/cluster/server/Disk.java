package io.almagest.cluster.server;

import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;

/** File operations that are atomic and durable across a crash. */
public final class Disk {
    private Disk() {}

    /** Atomically and durably replaces a file's content. */
    public static void replace(Path file, byte[] content) throws IOException {
        publish(Files.write(file.resolveSibling(file.getFileName() + ".new"), content), file);
    }

    /** Syncs a finished file or directory, renames it atomically, and syncs the new parent. */
    public static void publish(Path finished, Path name) throws IOException {
        sync(finished);
        Files.move(finished, name, StandardCopyOption.ATOMIC_MOVE);
        sync(requireNonNull(name.toAbsolutePath().getParent()));
    }

    /** Creates a directory and its parents, so that they survive a power cut. */
    public static Path createDirectories(Path directory) throws IOException {
        Path parent = directory.toAbsolutePath().getParent();
        if (parent != null && !Files.isDirectory(directory)) {
            createDirectories(parent);
            Files.createDirectories(directory);
            sync(parent);
        }
        return directory;
    }

    /** The entries of a directory; none if it does not exist. */
    public static List<Path> list(Path directory) throws IOException {
        try (Stream<Path> entries = Files.list(directory)) {
            return entries.toList();
        } catch (NoSuchFileException e) {
            return List.of();
        }
    }

    public static void truncate(Path file, long size) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            channel.truncate(size).force(true);
        }
    }

    /** Whether the disk has enough free space for a log or a store to start. */
    public static boolean hasRoom(Path directory) {
        return directory.toFile().getUsableSpace() > 16 << 20;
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

    /** Makes a file's content durable, or a directory's list of names. */
    public static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }
}

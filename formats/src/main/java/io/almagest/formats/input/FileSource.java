package io.almagest.formats.input;

import com.google.common.base.Ascii;
import com.google.common.base.Throwables;
import com.google.common.io.CountingInputStream;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.LongSupplier;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/** A file's bytes, decompressed if it is gzipped. Also builds the exceptions that name the file. */
public final class FileSource {
    private static final int BUFFER = 1 << 16;
    private static final byte[] GZIP_MAGIC = {0x1f, (byte) 0x8b, 8};

    /** The decompressed stream, and how many bytes of the file on disk it has consumed. */
    public record Opened(InputStream content, LongSupplier bytesRead) {}

    private final String name;
    private final long size;
    private final boolean gzipped;

    private final Path path;
    private final @Nullable String fileType;

    /**
     * A dash means standard input. That and any other pipe are spooled to disk, since a file is read more than once.
     */
    public FileSource(Path given, @Nullable String fileType) {
        boolean standardInput = given.toString().equals("-");
        this.name = standardInput ? "standard input" : given.toString();
        this.fileType = fileType;
        if (!standardInput && (!Files.exists(given) || Files.isDirectory(given))) {
            throw error(Files.exists(given) ? "it is a directory" : "there is no such file");
        }
        try {
            this.path =
                    standardInput ? PipeSpooler.ofStandardInput() : Files.isRegularFile(given) ? given : spool(given);
            this.size = Files.size(path);
            try (InputStream in = Files.newInputStream(path)) {
                this.gzipped = Arrays.equals(in.readNBytes(GZIP_MAGIC.length), GZIP_MAGIC);
            }
        } catch (IOException e) {
            throw readError(e);
        }
    }

    /** The file's name in messages. */
    public String name() {
        return name;
    }

    /** The size on disk, in bytes. */
    public long size() {
        return size;
    }

    public boolean isGzipped() {
        return gzipped;
    }

    private static Path spool(Path pipe) throws IOException {
        try (InputStream stream = new FileInputStream(pipe.toFile())) {
            return PipeSpooler.of(stream);
        }
    }

    /** The path, for a format that needs random access. Throws if the file is gzipped. */
    public Path seekablePath(String format) {
        if (gzipped) {
            throw error("it is " + format + " inside gzip; unzip it first");
        }
        return path;
    }

    /**
     * Calls a third-party reader, and turns its failures into an {@link InputException}. A corrupt file can make such a
     * reader throw anything, or allocate any amount of memory.
     */
    public <T> T callLibrary(String format, Callable<T> call) {
        try {
            return call.call();
        } catch (InputException e) {
            throw e;
        } catch (Exception | OutOfMemoryError | StackOverflowError | AssertionError e) {
            Throwable cause = Throwables.getRootCause(e);
            throw cause instanceof InputException own
                    ? own
                    : error("it cannot be read as " + format
                            + "; it may be truncated or damaged, or need saving again with its writer's default settings ("
                            + Ascii.truncate(
                                    Objects.requireNonNullElse(
                                            cause.getMessage(), cause.getClass().getSimpleName()),
                                    200,
                                    "...")
                            + ")");
        }
    }

    public Opened open() throws IOException {
        CountingInputStream counted = new CountingInputStream(Files.newInputStream(path));
        try {
            return new Opened(
                    new BufferedInputStream(gzipped ? new GZIPInputStream(counted, BUFFER) : counted, BUFFER),
                    counted::getCount);
        } catch (IOException e) {
            counted.close();
            throw e;
        }
    }

    /** The start of the content. */
    public byte[] head(int length) throws IOException {
        try (InputStream content = open().content()) {
            return content.readNBytes(length);
        }
    }

    /**
     * The extension in lower case, ignoring .gz. If it is not one of {@link FileTypes#EXTENSIONS}, a given file type
     * overrides it.
     */
    public String extension() {
        String own = com.google.common.io.Files.getFileExtension(
                name.toLowerCase(Locale.ROOT).replaceFirst("\\.gz$", ""));
        return fileType == null || FileTypes.EXTENSIONS.contains(own) ? own : fileType;
    }

    public InputException error(String cause) {
        return new InputException(name + ": " + cause);
    }

    public InputException error(String location, String cause) {
        return new InputException(name + ", " + location + ": " + cause);
    }

    public InputException badRow(String location, String cause) {
        return new InputException(name + ", " + location + ": " + cause, true);
    }

    public InputException readError(IOException failure) {
        if (failure instanceof CharacterCodingException) {
            return error("it has bytes that are not text in its encoding; name the right one with --encoding");
        }
        return error(
                failure instanceof EOFException
                        ? "it ends too soon, so it may be truncated"
                        : "it cannot be read (" + failure + ")");
    }
}

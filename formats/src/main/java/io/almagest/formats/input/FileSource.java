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

/** A file's bytes, unzipped if need be, and messages that name it. */
public final class FileSource {
    private static final int BUFFER = 1 << 16;
    private static final byte[] GZIP_MAGIC = {0x1f, (byte) 0x8b, 8};

    /** The content, and how much of the file on disk it has taken so far. */
    public record Opened(InputStream content, LongSupplier bytesRead) {}

    private final String name;
    private final long size;
    private final boolean gzipped;

    private final Path path;
    private final @Nullable String fileType;

    /** A dash is standard input. That and any other pipe are spooled, since a file is read more than once. */
    public FileSource(Path given, @Nullable String fileType) {
        boolean standardInput = given.toString().equals("-");
        this.name = standardInput ? "standard input" : given.toString();
        this.fileType = fileType;
        if (!standardInput && (!Files.exists(given) || Files.isDirectory(given))) {
            throw fault(Files.exists(given) ? "it is a directory" : "there is no such file");
        }
        try {
            this.path =
                    standardInput ? PipeSpooler.ofStandardInput() : Files.isRegularFile(given) ? given : spool(given);
            this.size = Files.size(path);
            try (InputStream in = Files.newInputStream(path)) {
                this.gzipped = Arrays.equals(in.readNBytes(GZIP_MAGIC.length), GZIP_MAGIC);
            }
        } catch (IOException e) {
            throw explain(e);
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
        try (InputStream once = new FileInputStream(pipe.toFile())) {
            return PipeSpooler.of(once);
        }
    }

    /** The file, for a format that is read out of order. */
    public Path plainFile(String format) {
        if (gzipped) {
            throw fault("it is " + format + " inside gzip; unzip it first");
        }
        return path;
    }

    /** Calls a library, which damage can make throw anything, and ask for any amount of memory. */
    public <T> T guarded(String format, Callable<T> call) {
        try {
            return call.call();
        } catch (InputException e) {
            throw e;
        } catch (Exception | OutOfMemoryError | StackOverflowError | AssertionError e) {
            Throwable cause = Throwables.getRootCause(e);
            throw cause instanceof InputException own
                    ? own
                    : fault("it cannot be read as " + format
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

    /** The file's extension in lower case, after any .gz; or the type that was given, if that means nothing. */
    public String extension() {
        String own = com.google.common.io.Files.getFileExtension(
                name.toLowerCase(Locale.ROOT).replaceFirst("\\.gz$", ""));
        return fileType == null || FileTypes.EXTENSIONS.contains(own) ? own : fileType;
    }

    public InputException fault(String cause) {
        return new InputException(name + ": " + cause);
    }

    public InputException fault(String place, String cause) {
        return new InputException(name + ", " + place + ": " + cause);
    }

    public InputException badRow(String place, String cause) {
        return new InputException(name + ", " + place + ": " + cause, true);
    }

    public InputException explain(IOException failure) {
        if (failure instanceof CharacterCodingException) {
            return fault("it has bytes that are not text in its encoding; name the right one with --encoding");
        }
        return fault(
                failure instanceof EOFException
                        ? "it ends too soon, so it may be truncated"
                        : "it cannot be read (" + failure + ")");
    }
}

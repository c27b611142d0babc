package io.almagest.cli.input;

import com.google.common.io.CountingInputStream;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.function.LongSupplier;
import java.util.zip.GZIPInputStream;

/** A file's bytes, unzipped if need be, and messages that name it. */
final class Source {
    private static final int BUFFER = 1 << 16;

    /** The content, and how much of the file on disk it has taken so far. */
    record Opened(InputStream content, LongSupplier bytesRead) {}

    final Path path;
    final long size;
    final boolean gzipped;

    Source(Path path) {
        this.path = path;
        if (!Files.exists(path)) {
            throw fault("there is no such file");
        }
        if (!Files.isRegularFile(path)) {
            throw fault(
                    Files.isDirectory(path)
                            ? "it is a directory"
                            : "it is a pipe or a device, and must be read twice; save it to a file first");
        }
        try (InputStream in = Files.newInputStream(path)) {
            this.size = Files.size(path);
            this.gzipped = in.read() == 0x1f && in.read() == 0x8b;
        } catch (IOException e) {
            throw explain(e);
        }
    }

    Opened open() throws IOException {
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
    byte[] head(int length) throws IOException {
        try (InputStream content = open().content()) {
            return content.readNBytes(length);
        }
    }

    /** The file's extension in lower case, after any .gz. */
    String extension() {
        return com.google.common.io.Files.getFileExtension(
                path.toString().toLowerCase(Locale.ROOT).replaceFirst("\\.gz$", ""));
    }

    InputException fault(String cause) {
        return new InputException(path + ": " + cause);
    }

    InputException fault(String place, String cause) {
        return new InputException(path + ", " + place + ": " + cause);
    }

    InputException explain(IOException failure) {
        if (failure instanceof CharacterCodingException) {
            return fault("it has bytes that are not text in its encoding; name the right one with --encoding");
        }
        return fault(
                failure instanceof EOFException
                        ? "it ends too soon, so it may be truncated"
                        : "it cannot be read (" + failure + ")");
    }
}

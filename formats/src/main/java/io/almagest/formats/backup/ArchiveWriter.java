package io.almagest.formats.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import com.google.common.hash.HashingOutputStream;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.function.Consumer;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Writes the backup format that {@link ArchiveReader} describes. The archive is valid only after {@link #finish}. Not
 * thread-safe.
 */
public final class ArchiveWriter {
    private interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    /** Carries a write error out through a consumer, distinct from the I/O errors of the objects' source. */
    private static final class WriteFailure extends UncheckedIOException {
        WriteFailure(IOException cause) {
            super(cause);
        }
    }

    private final ZipOutputStream zip;
    private final StringBuilder sums = new StringBuilder();
    private long objectCount;

    public ArchiveWriter(OutputStream destination) throws IOException {
        this.zip = new ZipOutputStream(new BufferedOutputStream(destination));
        // Floats hardly compress, and a higher level would make the writer slower than the cluster's scan.
        zip.setLevel(Deflater.BEST_SPEED);
        entry(ArchiveReader.FORMAT_ENTRY, out -> out.write((ArchiveReader.FORMAT + "\n").getBytes(UTF_8)));
    }

    /**
     * Adds a collection, and returns its number of objects. {@code objects} passes each object to the consumer that it
     * is given.
     */
    public long add(CreateRequest settings, Consumer<Consumer<DataObject>> objects) throws IOException {
        objectCount = 0;
        entry(settings.getName() + ArchiveReader.SETTINGS, settings::writeTo);
        entry(settings.getName() + ArchiveReader.OBJECTS, out -> {
            try {
                objects.accept(object -> writeObject(object, out));
            } catch (WriteFailure e) {
                throw requireNonNull(e.getCause());
            }
        });
        return objectCount;
    }

    private void writeObject(DataObject object, OutputStream out) {
        try {
            object.writeDelimitedTo(out);
        } catch (IOException e) {
            throw new WriteFailure(e);
        }
        objectCount++;
    }

    private void entry(String name, Content content) throws IOException {
        zip.putNextEntry(new ZipEntry(name));
        HashingOutputStream hashed = new HashingOutputStream(Hashing.sha256(), zip);
        OutputStream buffered = new BufferedOutputStream(hashed, 1 << 16);
        content.writeTo(buffered);
        buffered.flush();
        sums.append(hashed.hash()).append("  ").append(name).append('\n');
    }

    /** Writes the checksums, and closes the stream. */
    public void finish() throws IOException {
        zip.putNextEntry(new ZipEntry(ArchiveReader.SUMS));
        zip.write(sums.toString().getBytes(UTF_8));
        zip.close();
    }
}

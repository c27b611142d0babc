package io.almagest.cli.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.google.common.hash.HashingOutputStream;
import io.almagest.cli.output.PartialFile;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Writes an {@link Archive}. The file gets its name only when it is whole and on disk. For one thread. */
final class ArchiveWriter implements AutoCloseable {
    private interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    private final Path name;
    private final PartialFile file;
    private final ZipOutputStream zip;
    private final StringBuilder sums = new StringBuilder();
    private long objectCount;

    ArchiveWriter(Path file) throws IOException {
        this.name = file;
        this.file = new PartialFile(file);
        this.zip = new ZipOutputStream(new BufferedOutputStream(Channels.newOutputStream(this.file.channel())));
        // Floats hardly shrink, and trying harder would make this slower than the cluster.
        zip.setLevel(Deflater.BEST_SPEED);
        entry(Archive.FORMAT_ENTRY, out -> out.write((Archive.FORMAT + "\n").getBytes(UTF_8)));
    }

    /** Takes the objects from a source that hands each to a consumer, and returns their number. */
    long add(CreateRequest settings, Consumer<Consumer<DataObject>> objects) throws IOException {
        objectCount = 0;
        entry(settings.getName() + Archive.SETTINGS, settings::writeTo);
        entry(settings.getName() + Archive.OBJECTS, out -> {
            objects.accept(object -> {
                try {
                    object.writeDelimitedTo(out);
                } catch (IOException e) {
                    throw PartialFile.cannotWrite(name, e);
                }
                objectCount++;
            });
        });
        return objectCount;
    }

    static void checkName(Path file, boolean overwrite) {
        if (Files.isDirectory(file)) {
            throw new InvalidInputException(file + " is a directory; name the file to write");
        }
        if (Files.exists(file) && !overwrite) {
            throw new InvalidInputException(file + " exists; choose another name, or give --overwrite");
        }
    }

    private void entry(String name, Content content) throws IOException {
        zip.putNextEntry(new ZipEntry(name));
        HashingOutputStream hashed = new HashingOutputStream(Hashing.sha256(), zip);
        OutputStream buffered = new BufferedOutputStream(hashed, 1 << 16);
        content.writeTo(buffered);
        buffered.flush();
        sums.append(hashed.hash()).append("  ").append(name).append('\n');
    }

    void finish() throws IOException {
        zip.putNextEntry(new ZipEntry(Archive.SUMS));
        zip.write(sums.toString().getBytes(UTF_8));
        zip.close();
        file.publish();
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}

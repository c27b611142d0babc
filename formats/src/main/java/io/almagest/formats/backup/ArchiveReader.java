package io.almagest.formats.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Funnels;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.common.io.ByteStreams;
import com.google.common.io.CountingInputStream;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import io.almagest.model.Quoting;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * Reads a backup whose checksums have all been verified. A backup is a ZIP file, in which {@code format} holds
 * "almagest-backup 1". For each collection, {@code NAME/settings} is a CreateRequest, and {@code NAME/objects} is
 * DataObjects, each prefixed with its length as a varint. {@code SHA256SUMS} lists all those entries, in the format of
 * {@code sha256sum}.
 */
public final class ArchiveReader implements AutoCloseable {
    static final String FORMAT_ENTRY = "format";
    static final String FORMAT = "almagest-backup 1";
    static final String SUMS = "SHA256SUMS";
    static final String SETTINGS = "/settings";
    static final String OBJECTS = "/objects";

    private static final Pattern SUM = Pattern.compile("([0-9a-f]{64}) {2}(.+)");

    private final Path file;
    private final ZipFile zip;
    private final List<String> collections = new ArrayList<>();

    private interface Reader<T> {
        T read(InputStream in) throws IOException;
    }

    private ArchiveReader(Path file, ZipFile zip) {
        this.file = file;
        this.zip = zip;
    }

    public static ArchiveReader open(Path file) {
        ArchiveReader archive;
        try {
            archive = new ArchiveReader(file, new ZipFile(file.toFile()));
        } catch (NoSuchFileException e) {
            throw new InvalidInputException("there is no file " + file);
        } catch (IOException e) {
            throw new InvalidInputException(file + " is no backup, or is cut short (" + e.getMessage() + ")");
        }
        try {
            archive.verify();
            return archive;
        } catch (RuntimeException | Error e) {
            archive.close();
            throw e;
        }
    }

    private void verify() {
        String format = text(FORMAT_ENTRY).strip();
        if (!format.equals(FORMAT)) {
            throw new InvalidInputException(file + " has the format " + Quoting.quote(format)
                    + ", and this version reads only '" + FORMAT + "'; run a newer Almagest");
        }
        Set<String> listed = new LinkedHashSet<>(List.of(SUMS));
        for (String line : text(SUMS).lines().toList()) {
            Matcher sum = SUM.matcher(line);
            if (!sum.matches() || !sum.group(1).equals(read(sum.group(2), ArchiveReader::sha256))) {
                throw damaged((sum.matches() ? sum.group(2) : SUMS) + " fails its checksum");
            }
            listed.add(sum.group(2));
        }
        if (!listed.equals(zip.stream()
                .filter(entry -> !entry.isDirectory())
                .map(ZipEntry::getName)
                .collect(Collectors.toSet()))) {
            throw damaged(SUMS + " does not list all that it holds");
        }
        listed.stream()
                .filter(entry -> entry.endsWith(SETTINGS))
                .forEach(entry -> collections.add(entry.substring(0, entry.length() - SETTINGS.length())));
    }

    private static String sha256(InputStream in) throws IOException {
        Hasher hasher = Hashing.sha256().newHasher();
        in.transferTo(Funnels.asOutputStream(hasher));
        return hasher.hash().toString();
    }

    public List<String> collections() {
        return collections;
    }

    public CreateRequest settings(String collection) {
        return read(collection + SETTINGS, in -> CreateRequest.parseFrom(ByteStreams.limit(in, Limits.MESSAGE_BYTES)));
    }

    /** The uncompressed size of a collection's objects, in bytes. */
    public long objectBytes(String collection) {
        return entry(collection + OBJECTS).getSize();
    }

    /**
     * Streams a collection's objects to the receiver, and returns their number.
     *
     * @param progress is told after each object how much of {@link #objectBytes} has been read
     */
    public long forEachObject(String collection, Consumer<DataObject> receiver, LongConsumer progress) {
        return read(collection + OBJECTS, in -> {
            CountingInputStream counted = new CountingInputStream(new BufferedInputStream(in));
            long count = 0;
            for (DataObject object; (object = DataObject.parseDelimitedFrom(counted)) != null; count++) {
                receiver.accept(object);
                progress.accept(counted.getCount());
            }
            return count;
        });
    }

    private String text(String entry) {
        return read(entry, in -> new String(in.readNBytes(Limits.CHUNK_BYTES), UTF_8));
    }

    private ZipEntry entry(String name) {
        ZipEntry entry = zip.getEntry(name);
        if (entry == null) {
            throw damaged("it has no " + Quoting.quote(name));
        }
        return entry;
    }

    private <T> T read(String name, Reader<T> reader) {
        try (InputStream in = zip.getInputStream(entry(name))) {
            return reader.read(in);
        } catch (IOException e) {
            throw damaged(name + " cannot be read (" + e.getMessage() + ")");
        }
    }

    private InvalidInputException damaged(String cause) {
        return new InvalidInputException(file + " is damaged, or no backup: " + cause);
    }

    @Override
    public void close() {
        try {
            zip.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

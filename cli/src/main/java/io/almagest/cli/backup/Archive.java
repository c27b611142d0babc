package io.almagest.cli.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Funnels;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.common.io.ByteStreams;
import com.google.common.io.CountingInputStream;
import io.almagest.cli.output.Progress;
import io.almagest.cli.output.Terminal;
import io.almagest.cluster.server.Resources;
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
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * A backup that has been read through and found whole. It is a ZIP file, in which {@code format} holds "almagest-backup
 * 1". For each collection, {@code NAME/settings} is a CreateRequest and {@code NAME/objects} is DataObjects, each after its
 * length as a varint. {@code SHA256SUMS} lists all of those, in the form of the tool {@code sha256sum}.
 */
final class Archive implements AutoCloseable {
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

    private Archive(Path file, ZipFile zip) {
        this.file = file;
        this.zip = zip;
    }

    static Archive open(Path file) {
        return Resources.start(resources -> {
            try {
                Archive archive = new Archive(file, resources.add(new ZipFile(file.toFile())));
                archive.verify();
                return archive;
            } catch (NoSuchFileException e) {
                throw new InvalidInputException("there is no file " + file);
            } catch (IOException e) {
                throw new InvalidInputException(file + " is no backup, or is cut short (" + e.getMessage() + ")");
            }
        });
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
            if (!sum.matches() || !sum.group(1).equals(read(sum.group(2), Archive::sha256))) {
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

    List<String> collections() {
        return collections;
    }

    CreateRequest settings(String collection) {
        return read(collection + SETTINGS, in -> CreateRequest.parseFrom(ByteStreams.limit(in, Limits.MESSAGE_BYTES)));
    }

    /** Returns how many there were. */
    long forEachObject(String collection, Terminal terminal, Consumer<DataObject> receiver) {
        return read(collection + OBJECTS, in -> {
            CountingInputStream counted = new CountingInputStream(new BufferedInputStream(in));
            long count = 0;
            try (Progress progress =
                    new Progress("storing", zip.getEntry(collection + OBJECTS).getSize(), terminal)) {
                for (DataObject object; (object = DataObject.parseDelimitedFrom(counted)) != null; count++) {
                    receiver.accept(object);
                    progress.reach(counted.getCount());
                }
            }
            return count;
        });
    }

    private String text(String entry) {
        return read(entry, in -> new String(in.readNBytes(Limits.CHUNK_BYTES), UTF_8));
    }

    private <T> T read(String name, Reader<T> reader) {
        ZipEntry entry = zip.getEntry(name);
        if (entry == null) {
            throw damaged("it has no " + Quoting.quote(name));
        }
        try (InputStream in = zip.getInputStream(entry)) {
            return reader.read(in);
        } catch (IOException e) {
            throw damaged(name + " cannot be read (" + e.getMessage() + ")");
        }
    }

    private InvalidInputException damaged(String fault) {
        return new InvalidInputException(file + " is damaged, or no backup: " + fault);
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

package io.almagest.node.shard;

import static java.util.Objects.requireNonNull;

import io.almagest.cluster.server.Disk;
import io.almagest.v1.CreateRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Optional;

/** A collection's settings beside its shards: a CreateRequest, and its checksum. */
public record SettingsFile(Path file) {
    /** Empty if the file is missing or damaged. */
    public Optional<CreateRequest> read() {
        try {
            Optional<byte[]> content = ChecksummedFile.read(file);
            return content.isEmpty() ? Optional.empty() : Optional.of(CreateRequest.parseFrom(content.get()));
        } catch (IOException e) {
            throw new UncheckedIOException("cannot read " + file, e);
        }
    }

    public void write(CreateRequest settings) {
        if (read().equals(Optional.of(settings))) {
            return;
        }
        try {
            Disk.createDirectories(requireNonNull(file.getParent()));
            Disk.replace(file, ChecksummedFile.withChecksum(settings.toByteArray()));
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write " + file, e);
        }
    }
}

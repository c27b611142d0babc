package io.almagest.formats.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.client.Data;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ArchiveTest {
    private static final CreateRequest SETTINGS = CreateRequest.newBuilder()
            .setName("points")
            .setDistance("euclidean")
            .build();

    /** Enough incompressible objects to overflow the writer's buffers. */
    private static List<DataObject> objects() {
        Random random = new Random(1);
        return IntStream.range(0, 10_000)
                .mapToObj(id -> Data.object("" + id, Data.vector(random.nextFloat(), random.nextFloat())))
                .toList();
    }

    @Test
    void aCollectionReadsBackWithItsProgress(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("backup.zip");
        try (OutputStream out = Files.newOutputStream(file)) {
            ArchiveWriter writer = new ArchiveWriter(out);
            assertThat(writer.add(SETTINGS, objects()::forEach)).isEqualTo(10_000);
            writer.finish();
        }
        try (ArchiveReader reader = ArchiveReader.open(file)) {
            List<DataObject> read = new ArrayList<>();
            AtomicLong progress = new AtomicLong();
            reader.forEachObject("points", read::add, progress::set);
            assertThat(reader.settings("points")).isEqualTo(SETTINGS);
            assertThat(read).isEqualTo(objects());
            assertThat(progress).hasValue(reader.objectBytes("points"));
        }
    }

    @Test
    void aWriteErrorIsThrownAsItself() throws IOException {
        IOException diskFull = new IOException("No space left on device");
        ArchiveWriter writer = new ArchiveWriter(new OutputStream() {
            private int freeBytes = 1000;

            @Override
            public void write(int b) throws IOException {
                write(new byte[] {(byte) b}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                freeBytes -= length;
                if (freeBytes < 0) {
                    throw diskFull;
                }
            }
        });
        assertThatThrownBy(() -> writer.add(SETTINGS, objects()::forEach)).isSameAs(diskFull);
    }

    @Test
    void anErrorOfTheSourceIsNotTakenForAWriteError() throws IOException {
        UncheckedIOException unreadable = new UncheckedIOException("cannot read a shard", new IOException());
        ArchiveWriter writer = new ArchiveWriter(OutputStream.nullOutputStream());
        assertThatThrownBy(() -> writer.add(SETTINGS, receiver -> {
                    throw unreadable;
                }))
                .isSameAs(unreadable);
    }
}

package io.almagest.bench.speed;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Doubles;
import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.Photographs;
import io.almagest.index.search.Neighbour;
import io.almagest.index.space.Datum;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * Which peers to time. Most are Python libraries, which get a task's data, queries and ground truth as files, and print
 * their own timings.
 */
enum Peers {
    NONE,
    EXACT,
    ALL;

    void run(Workload.Task task, List<List<Neighbour>> groundTruth) throws IOException, InterruptedException {
        if (this == NONE || task.dataset().queries().get(0) instanceof Datum.Signature) {
            return;
        }
        new JavaPeers(task, groundTruth).run();
        Path root = Path.of(System.getProperty("almagest.root"));
        Path directory = root.resolve("target").resolve("peer-data");
        writeTask(task, groundTruth, directory);
        Datum first = task.dataset().objects().get(0);
        Process python = new ProcessBuilder(
                        root.resolve("bench").resolve("run-python").toString(),
                        "peers",
                        name().toLowerCase(Locale.ROOT),
                        task.name(),
                        directory.toString(),
                        first.kind().name(),
                        task.dataset().space().name(),
                        "" + first.dimension(),
                        "" + task.radius())
                .inheritIO()
                .start();
        if (python.waitFor() != 0) {
            throw new IllegalStateException("the peers failed on " + task.name());
        }
    }

    private static void writeTask(Workload.Task task, List<List<Neighbour>> groundTruth, Path directory)
            throws IOException {
        Dataset dataset = task.dataset();
        Files.createDirectories(directory);
        write(dataset.objects(), directory.resolve("objects"));
        write(dataset.queries(), directory.resolve("queries"));
        Files.write(
                directory.resolve("truth"),
                groundTruth.stream()
                        .map(hits -> hits.size() + " "
                                + (hits.isEmpty()
                                        ? 0
                                        : hits.get(hits.size() - 1).distance()))
                        .toList());
        if (dataset.space().name().equals("quadratic-form")) {
            Files.write(
                    directory.resolve("matrix"),
                    Arrays.stream(Photographs.colourMatrix())
                            .map(row -> Doubles.join(" ", row))
                            .toList());
        }
    }

    private static void write(List<Datum> values, Path file) throws IOException {
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
            for (Datum value : values) {
                out.write(bytesOf(value));
            }
        }
    }

    /** Texts and sets are lines, vectors little-endian floats, and bit strings their bytes. */
    private static byte[] bytesOf(Datum value) {
        return switch (value.kind()) {
            case VECTOR -> {
                ByteBuffer bytes =
                        ByteBuffer.allocate(Float.BYTES * value.dimension()).order(ByteOrder.LITTLE_ENDIAN);
                bytes.asFloatBuffer().put(((Datum.Dense) value).values());
                yield bytes.array();
            }
            case TEXT -> (((Datum.Text) value).text() + "\n").getBytes(UTF_8);
            case SET -> (String.join(" ", ((Datum.Members) value).members()) + "\n").getBytes(UTF_8);
            case BITS -> ((Datum.Bits) value).data();
            case SIGNATURE -> throw new IllegalArgumentException("no peer searches signatures");
        };
    }
}

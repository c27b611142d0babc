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
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** Hands a task's data, queries and ground truth to the peers: the Python libraries that we compare with. They print their own timings. */
final class Peers {
    private Peers() {}

    static void run(List<String> command, Workload.Task task, List<List<Neighbour>> groundTruth, Path directory)
            throws IOException, InterruptedException {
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
        Files.deleteIfExists(directory.resolve("matrix"));
        if (dataset.space().name().equals("quadratic-form")) {
            Files.write(
                    directory.resolve("matrix"),
                    Arrays.stream(Photographs.colourMatrix())
                            .map(row -> Doubles.join(" ", row))
                            .toList());
        }
        List<String> arguments = new ArrayList<>(command);
        arguments.addAll(List.of(
                task.name(), directory.toString(), "" + dataset.objects().get(0).dimension(), "" + task.radius()));
        ProcessBuilder python = new ProcessBuilder(arguments).inheritIO();
        // These variables pin OpenBLAS to an older, slower kernel.
        python.environment().keySet().removeAll(Set.of("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"));
        if (python.start().waitFor() != 0) {
            throw new IllegalStateException("the peers failed on " + task.name());
        }
    }

    /** Writes texts as lines, and vectors as little-endian floats. */
    private static void write(List<Datum> values, Path file) throws IOException {
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
            for (Datum value : values) {
                if (value instanceof Datum.Dense vector) {
                    ByteBuffer bytes = ByteBuffer.allocate(Float.BYTES * vector.dimension())
                            .order(ByteOrder.LITTLE_ENDIAN);
                    bytes.asFloatBuffer().put(vector.values());
                    out.write(bytes.array());
                } else {
                    out.write((((Datum.Text) value).text() + "\n").getBytes(UTF_8));
                }
            }
        }
    }
}

package io.almagest.bench.data;

import io.almagest.formats.json.Json;
import io.almagest.formats.json.JsonOutput;
import io.almagest.index.space.Datum;
import io.almagest.model.Values;
import io.almagest.v1.DataObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code bench signatures}: writes the signatures of {@link Photographs} as JSON Lines, for {@code bench workloads}. */
@Command(name = "signatures", hidden = true)
public final class SignaturesCommand implements Callable<Integer> {
    private static final int OBJECTS = 20_000;
    private static final int QUERIES = 200;

    @Parameters(arity = "2", paramLabel = "FILE", description = "Where to write the objects, and the queries.")
    List<Path> files = List.of();

    @Override
    public Integer call() throws IOException {
        Dataset signatures = new Photographs().signatures(OBJECTS, QUERIES, /* alpha= */ 3);
        write(files.get(0), signatures.objects());
        write(files.get(1), signatures.queries());
        return 0;
    }

    private static void write(Path file, List<Datum> values) throws IOException {
        Files.write(
                file,
                IntStream.range(0, values.size())
                        .mapToObj(row -> DataObject.newBuilder()
                                .setId(Integer.toString(row))
                                .setValue(Values.toWire(values.get(row)))
                                .build())
                        .map(object -> Json.render(json -> JsonOutput.writeObject(json, object)))
                        .toList());
    }
}

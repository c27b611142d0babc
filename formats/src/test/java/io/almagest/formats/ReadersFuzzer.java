package io.almagest.formats;

import com.google.common.base.Verify;
import io.almagest.formats.input.FileTypes;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.ReadOptions;
import io.almagest.index.space.Datum;
import io.almagest.index.space.ValueSchema;
import io.almagest.model.ObjectValidator;
import io.almagest.v1.DataObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * A target for {@code bin/fuzz}: any bytes must be read, or rejected with a message. The last byte picks the options.
 */
public final class ReadersFuzzer {
    private static final List<Set<Datum.Kind>> KINDS = List.of(
            Set.of(Datum.Kind.VECTOR),
            Set.of(Datum.Kind.TEXT),
            Set.of(Datum.Kind.SET, Datum.Kind.BITS),
            Set.of(Datum.Kind.SIGNATURE));

    private ReadersFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        if (input.length == 0) {
            return;
        }
        int choice = input[input.length - 1] & 0xFF;
        String type = choice / 8 < FileTypes.EXTENSIONS.size() ? FileTypes.EXTENSIONS.get(choice / 8) : null;
        ReadOptions options = new ReadOptions(null, null, null, null, null, null, null, type, (choice & 4) != 0, false);
        Path file = Files.write(Path.of("input"), Arrays.copyOf(input, input.length - 1));
        try (RowReader reader =
                DataFile.open(file, options, KINDS.get(choice % KINDS.size())).read()) {
            while (reader.next(ReadersFuzzer::check) != null) {}
        } catch (InputException rejection) {
            Verify.verify(rejection.getMessage().startsWith("input"), "%s names no file", rejection);
        }
    }

    private static void check(Row row) {
        ObjectValidator.check(
                DataObject.newBuilder()
                        .setId(Objects.requireNonNullElse(row.id(), "0"))
                        .setValue(row.value())
                        .putAllPayload(row.payload())
                        .build(),
                null,
                new ValueSchema(null, 0));
    }
}

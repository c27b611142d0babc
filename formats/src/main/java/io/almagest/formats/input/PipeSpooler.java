package io.almagest.formats.input;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.IdentityHashMap;

/** Copies a stream that can be read only once to a temporary file, which is deleted when the process exits. */
final class PipeSpooler {
    /** Remembers the copy of standard input, so that two options may both name it. */
    private static final IdentityHashMap<InputStream, Path> STANDARD_INPUTS = new IdentityHashMap<>();

    private PipeSpooler() {}

    static synchronized Path ofStandardInput() throws IOException {
        Path known = STANDARD_INPUTS.get(System.in);
        if (known == null) {
            known = of(System.in);
            STANDARD_INPUTS.put(System.in, known);
        }
        return known;
    }

    static Path of(InputStream stream) throws IOException {
        Path file = Files.createTempFile("almagest-", ".input");
        file.toFile().deleteOnExit();
        // Writes into the existing file, which keeps its owner-only permissions.
        try (OutputStream copy = Files.newOutputStream(file)) {
            stream.transferTo(copy);
        } catch (IOException e) {
            throw new UncheckedIOException(
                    "cannot copy the input to " + file + " (" + e.getMessage()
                            + "); name another directory, as in JAVA_OPTS=-Djava.io.tmpdir=DIR",
                    e);
        }
        return file;
    }
}

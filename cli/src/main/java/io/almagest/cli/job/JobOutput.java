package io.almagest.cli.job;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import de.siegmar.fastcsv.writer.CsvWriter;
import io.almagest.cli.output.PartialFile;
import io.almagest.cli.output.Terminal;
import io.almagest.formats.csv.CsvOutput;
import io.almagest.formats.json.Json;
import io.almagest.index.space.InvalidInputException;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Where a job writes: standard output, or a file that is published atomically once it is complete. */
final class JobOutput implements AutoCloseable {
    /** How many lines are written between checks that standard output is still open. */
    private static final int LINES_PER_CHECK = 1024;

    private final @Nullable Path file;
    private final @Nullable PartialFile partial;
    private final Writer text;
    private final Terminal terminal;
    private final CsvWriter csv;
    private long lines;

    JobOutput(@Nullable Path file, Terminal terminal) {
        if (file != null && Files.exists(file) && !Files.isRegularFile(file)) {
            throw new InvalidInputException(file + " is no ordinary file; name one, or leave out --output");
        }
        this.file = file;
        this.terminal = terminal;
        try {
            this.partial = file == null ? null : new PartialFile(file);
        } catch (IOException e) {
            throw failure(e);
        }
        this.text = partial == null ? terminal.out() : new BufferedWriter(Channels.newWriter(partial.channel(), UTF_8));
        this.csv = CsvOutput.writer(text);
    }

    void json(Json.Content line) {
        try {
            text.append(Json.render(line)).append('\n');
        } catch (IOException e) {
            throw failure(e);
        }
        countLine();
    }

    void csv(String... cells) {
        try {
            csv.writeRecord(cells);
        } catch (UncheckedIOException e) {
            throw failure(requireNonNull(e.getCause()));
        }
        countLine();
    }

    /** Writes bytes at an offset. The output must be a file. */
    void writeAt(long position, ByteBuffer bytes) {
        try {
            while (bytes.hasRemaining()) {
                requireNonNull(partial).channel().write(bytes, position + bytes.position());
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private void countLine() {
        if (++lines % LINES_PER_CHECK == 0) {
            terminal.checkOutput();
        }
    }

    void finish() {
        try {
            text.flush();
            terminal.checkOutput();
            if (partial != null) {
                partial.publish();
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    @Override
    public void close() {
        try {
            if (partial != null) {
                partial.close();
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private UncheckedIOException failure(IOException cause) {
        return PartialFile.cannotWrite(file, cause);
    }
}

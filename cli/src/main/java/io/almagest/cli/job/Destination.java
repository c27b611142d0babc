package io.almagest.cli.job;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import de.siegmar.fastcsv.writer.CsvWriter;
import io.almagest.cli.output.Json;
import io.almagest.cli.output.Spreadsheet;
import io.almagest.cli.output.Terminal;
import io.almagest.cluster.server.Disk;
import io.almagest.index.space.InvalidInputException;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Standard output, or a file that gets its name only when it is whole. */
final class Destination implements AutoCloseable {
    /** How many lines are written between checks that they still go somewhere. */
    private static final int UNCHECKED_LINES = 1024;

    private final @Nullable Path file;
    private final @Nullable Path partial;
    private final @Nullable FileChannel channel;
    private final Writer text;
    private final Terminal terminal;
    private final CsvWriter csv;
    private long lines;

    Destination(@Nullable Path file, Terminal terminal) {
        if (file != null && Files.exists(file) && !Files.isRegularFile(file)) {
            throw new InvalidInputException(file + " is no ordinary file; name one, or leave out --output");
        }
        this.file = file;
        this.terminal = terminal;
        this.partial = file == null
                ? null
                : Path.of(file + "." + ProcessHandle.current().pid() + ".partial");
        try {
            this.channel = partial == null
                    ? null
                    : FileChannel.open(partial, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
        } catch (IOException e) {
            throw failure(e);
        }
        Optional.ofNullable(partial).ifPresent(path -> path.toFile().deleteOnExit());
        this.text = channel == null ? terminal.out() : new BufferedWriter(Channels.newWriter(channel, UTF_8));
        this.csv = Spreadsheet.writer(text);
    }

    void json(Json.Content line) {
        try {
            text.append(Json.render(line)).append('\n');
        } catch (IOException e) {
            throw failure(e);
        }
        count();
    }

    void csv(String... cells) {
        try {
            csv.writeRecord(cells);
        } catch (UncheckedIOException e) {
            throw failure(requireNonNull(e.getCause()));
        }
        count();
    }

    /** Only for a file. */
    void writeAt(long position, ByteBuffer bytes) {
        try {
            while (bytes.hasRemaining()) {
                requireNonNull(channel).write(bytes, position + bytes.position());
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private void count() {
        if (++lines % UNCHECKED_LINES == 0) {
            terminal.checkOutput();
        }
    }

    void finish() {
        try {
            text.flush();
            terminal.checkOutput();
            if (channel != null) {
                channel.force(true);
                Disk.publish(requireNonNull(partial), requireNonNull(file).toAbsolutePath());
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    @Override
    public void close() {
        try {
            if (channel != null) {
                channel.close();
                Files.deleteIfExists(requireNonNull(partial));
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private UncheckedIOException failure(IOException cause) {
        String reason = cause instanceof NoSuchFileException
                ? "its directory does not exist"
                : cause instanceof AccessDeniedException ? "permission denied" : String.valueOf(cause.getMessage());
        return new UncheckedIOException("cannot write " + file + " (" + reason + ")", cause);
    }
}

package io.almagest.cli.output;

import java.io.PrintWriter;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/**
 * A progress bar over a file or a collection. It redraws itself on a terminal, and prints an occasional line to a log.
 */
public final class ProgressReporter implements AutoCloseable {
    /** Java cannot tell whether standard error is a terminal, so the launcher sets this property. */
    private static final boolean REDRAWS = Boolean.getBoolean("almagest.terminal");

    private static final int WIDTH = 78;
    private static final int MIN_OBJECTS = 2000;
    private static final int MIN_FILE_BYTES = 1 << 20;

    private final PrintWriter err;
    private final @Nullable ProgressBar bar;
    private String lastLine = "";

    public ProgressReporter(String label, long bytes, Terminal terminal) {
        this(
                bytes < MIN_FILE_BYTES
                        ? null
                        : new ProgressBarBuilder()
                                .setTaskName(String.format("%-8s", label))
                                .setInitialMax(bytes)
                                .setUnit(" MiB", 1 << 20),
                terminal);
    }

    public static ProgressReporter ofObjects(long count, Terminal terminal) {
        return new ProgressReporter(
                count < MIN_OBJECTS
                        ? null
                        : new ProgressBarBuilder().setTaskName("objects").setInitialMax(count),
                terminal);
    }

    private ProgressReporter(@Nullable ProgressBarBuilder builder, Terminal terminal) {
        this.err = terminal.err();
        this.bar = builder == null
                ? null
                : builder.setStyle(ProgressBarStyle.ASCII)
                        .setUpdateIntervalMillis(REDRAWS ? 200 : 5000)
                        .setConsumer(new DelegatingProgressBarConsumer(this::draw, WIDTH))
                        .build();
    }

    public void advanceTo(long bytes) {
        if (bar != null) {
            bar.stepTo(bytes);
        }
    }

    public void step() {
        if (bar != null) {
            bar.step();
        }
    }

    /** In a log, drops the 0% line and the final state's repeat, since the library draws that state twice. */
    private synchronized void draw(String line) {
        if (!REDRAWS && (line.equals(lastLine) || line.contains(" 0% "))) {
            return;
        }
        lastLine = line;
        err.print(REDRAWS ? "\r" + line : line + "\n");
        err.flush();
    }

    @Override
    public void close() {
        if (bar != null) {
            bar.close();
            if (REDRAWS) {
                err.println();
            }
        }
    }
}

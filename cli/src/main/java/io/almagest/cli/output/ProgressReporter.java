package io.almagest.cli.output;

import java.io.PrintWriter;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A progress bar through a file or a collection. It redraws itself on a terminal, and adds a line now and then to a log. */
public final class ProgressReporter implements AutoCloseable {
    /** Java cannot tell whether standard error is a terminal, so the launcher does. */
    private static final boolean REDRAWS = Boolean.getBoolean("almagest.terminal");

    private static final int WIDTH = 78;
    private static final int FEWEST_OBJECTS = 2000;
    private static final int SMALLEST_FILE = 1 << 20;

    private final PrintWriter err;
    private final @Nullable ProgressBar bar;
    private String lastLine = "";

    public ProgressReporter(String label, long bytes, Terminal terminal) {
        this(
                bytes < SMALLEST_FILE
                        ? null
                        : new ProgressBarBuilder()
                                .setTaskName(String.format("%-8s", label))
                                .setInitialMax(bytes)
                                .setUnit(" MiB", 1 << 20),
                terminal);
    }

    public static ProgressReporter ofObjects(long count, Terminal terminal) {
        return new ProgressReporter(
                count < FEWEST_OBJECTS
                        ? null
                        : new ProgressBarBuilder().setTaskName("objects").setInitialMax(count),
                terminal);
    }

    private ProgressReporter(@Nullable ProgressBarBuilder measure, Terminal terminal) {
        this.err = terminal.err();
        this.bar = measure == null
                ? null
                : measure.setStyle(ProgressBarStyle.ASCII)
                        .setUpdateIntervalMillis(REDRAWS ? 200 : 5000)
                        .setConsumer(new DelegatingProgressBarConsumer(this::draw, WIDTH))
                        .build();
    }

    public void reach(long bytes) {
        if (bar != null) {
            bar.stepTo(bytes);
        }
    }

    public void step() {
        if (bar != null) {
            bar.step();
        }
    }

    /** The bar draws its last state twice, and a log needs no line at 0%. */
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

package io.almagest.cli.manage;

import com.google.common.base.Stopwatch;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.cluster.server.Threads;
import io.almagest.v1.StatusResponse;
import java.time.Duration;
import java.util.function.ToLongFunction;
import picocli.CommandLine.Option;

/**
 * Waits for the controller to finish moving replicas, unless {@code --no-wait} is given. The moves continue if the
 * command is interrupted.
 */
final class WaitOption {
    private static final Duration POLL = Duration.ofMillis(250);
    private static final Duration REMINDER = Duration.ofSeconds(30);

    @Option(names = "--no-wait", description = "Return at once. 'almagest status' shows the moves.")
    boolean noWait;

    /** Polls until no shard is left to move, and returns true; with {@code --no-wait}, returns false at once. */
    boolean awaitMoves(Almagest almagest, Terminal terminal, ToLongFunction<StatusResponse> shardsLeft) {
        Stopwatch unchanged = Stopwatch.createStarted();
        for (long last = -1; !noWait; Threads.sleep(POLL)) {
            long left = shardsLeft.applyAsLong(almagest.status());
            if (left == 0) {
                return true;
            }
            if (left != last || unchanged.elapsed().compareTo(REMINDER) > 0) {
                terminal.note(Phrases.count(left, "shard") + " to go"
                        + (left == last ? "; 'almagest status' shows what they wait for" : ""));
                unchanged.reset().start();
            }
            last = left;
        }
        return false;
    }
}

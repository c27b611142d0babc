package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code almagest drain}. */
@Command(
        name = "drain",
        description = "Move every replica off a shard node, and wait until it can be stopped for good.")
public final class DrainCommand extends ClientCommand {
    @Parameters(paramLabel = "NODE", description = "Its address or id, as 'almagest status' shows them.")
    String node;

    @Option(names = "--cancel", description = "Let it hold replicas again.")
    boolean cancel;

    @Mixin
    WaitOption waiting;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        if (cancel) {
            almagest.cancelDrain(node);
            terminal.result(node + " may hold replicas again");
            return;
        }
        String id = almagest.drain(node);
        boolean done = waiting.awaitMoves(
                almagest,
                terminal,
                status -> status.getShardsList().stream()
                        .filter(replica -> replica.getNode().equals(id))
                        .count());
        terminal.result(node + (done ? " holds no replica, and can be stopped" : " is being drained"));
    }
}

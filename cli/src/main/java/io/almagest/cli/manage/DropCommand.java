package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code almagest drop}. */
@Command(name = "drop", description = "Delete a collection and its objects for good.")
public final class DropCommand extends ClientCommand {
    @Parameters(paramLabel = "NAME", description = "The collection.")
    String name;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        almagest.collection(name).drop();
        terminal.result("dropped " + name);
    }
}

package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code almagest reindex}. */
@Command(name = "reindex", description = "Pick pivots now, and wait until every shard is indexed.")
public final class ReindexCommand extends ClientCommand {
    @Parameters(paramLabel = "NAME", description = "The collection.")
    String name;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        terminal.result("indexed " + Phrases.describe(almagest.collection(name).reindex()));
    }
}

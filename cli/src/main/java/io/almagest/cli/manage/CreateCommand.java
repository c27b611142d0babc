package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.CollectionOptions;
import io.almagest.cli.options.SpaceOptions;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.CreateResponse;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code almagest create}. */
@Command(name = "create", description = "Create a collection.")
public final class CreateCommand extends ClientCommand {
    @Parameters(paramLabel = "NAME", description = "The collection.")
    String name;

    @Mixin
    CollectionOptions options;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        CreateRequest settings = options.given(name);
        SpaceOptions.requireDistance(settings, "a collection needs");
        CreateResponse created = almagest.create(settings);
        created.getNoticesList().forEach(terminal::note);
        terminal.result("created " + Phrases.describe(created.getCollection()));
    }
}

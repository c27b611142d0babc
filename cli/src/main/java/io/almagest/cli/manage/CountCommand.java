package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.ConsistencyOption;
import io.almagest.cli.options.WhereOption;
import io.almagest.cli.output.Terminal;
import io.almagest.cli.where.KnownFields;
import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code almagest count}. */
@Command(name = "count", description = "Print the number of objects in a collection.")
public final class CountCommand extends ClientCommand {
    @Parameters(paramLabel = "NAME", description = "The collection.")
    String name;

    @Mixin
    WhereOption where;

    @Mixin
    ConsistencyOption consistency;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        RemoteCollection collection = consistency.apply(almagest.collection(name));
        where.warnOfUnknownFields(() -> KnownFields.of(collection), terminal);
        terminal.result(Long.toString(where.count(collection)));
    }
}

package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Summaries;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code almagest delete}. */
@Command(name = "delete", description = "Delete objects by id.")
public final class DeleteCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The collection.")
    String name;

    @Parameters(
            index = "1..*",
            arity = "1..*",
            paramLabel = "ID",
            description = "The objects. Unknown ids are ignored.")
    List<String> ids;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        terminal.result("deleted " + Summaries.count(almagest.collection(name).delete(ids), "object"));
    }
}

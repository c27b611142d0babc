package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.WhereOption;
import io.almagest.cli.output.Summaries;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code almagest delete}. */
@Command(name = "delete", description = "Delete objects by id, or by a filter.")
public final class DeleteCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The collection.")
    String name;

    @Parameters(index = "1..*", paramLabel = "ID", description = "The objects. Unknown ids are ignored.")
    @Nullable
    List<String> ids;

    @Mixin
    WhereOption where;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        exactlyOne(ids, where.filter().orElse(null), "ids or --where");
        RemoteCollection collection = almagest.collection(name);
        long deleted = ids != null
                ? collection.delete(ids)
                : collection.delete(where.filter().orElseThrow());
        terminal.result("deleted " + Summaries.count(deleted, "object"));
    }
}

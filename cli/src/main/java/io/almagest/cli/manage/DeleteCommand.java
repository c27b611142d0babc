package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.WhereOption;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Terminal;
import io.almagest.cli.where.KnownFields;
import io.almagest.cli.where.UnknownField;
import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.Consistency;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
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

    @Option(
            names = "--force",
            description =
                    "Delete even if --where negates a test of a field that no object has, which passes every object.")
    boolean force;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        exactlyOne(ids, where.filter().orElse(null), "ids or --where");
        RemoteCollection collection = almagest.collection(name);
        checkFields(collection.withConsistency(Consistency.CONSISTENCY_STRONG), terminal);
        long deleted = ids != null
                ? collection.delete(ids)
                : collection.delete(where.filter().orElseThrow());
        terminal.result("deleted " + Phrases.count(deleted, "object"));
    }

    private void checkFields(RemoteCollection collection, Terminal terminal) {
        List<UnknownField> unknown = where.unknownFields(() -> KnownFields.of(collection));
        unknown.forEach(field -> terminal.warn(field.message()));
        if (!force && unknown.stream().anyMatch(UnknownField::negated)) {
            throw new InvalidInputException(
                    "nothing was deleted, because --where negates a test of a field that no object has; correct it, or give --force");
        }
    }
}

package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.ConsistencyOption;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.formats.json.Json;
import io.almagest.formats.json.JsonOutput;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import io.almagest.v1.DataObject;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code almagest get}. */
@Command(name = "get", description = "Print objects as JSON Lines.")
public final class GetCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The collection.")
    String name;

    @Parameters(index = "1..*", arity = "1..*", paramLabel = "ID", description = "The objects.")
    List<String> ids;

    @Mixin
    ConsistencyOption consistency;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        Set<String> missing = new LinkedHashSet<>(ids);
        for (DataObject object : consistency.apply(almagest.collection(name)).get(ids)) {
            terminal.result(Json.render(json -> JsonOutput.writeObject(json, object)));
            missing.remove(object.getId());
        }
        if (!missing.isEmpty()) {
            throw new InvalidInputException("'" + name + "' has no object "
                    + missing.stream().map(Quoting::quote).collect(Collectors.joining(", ")));
        }
    }
}

package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Table;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.v1.Collection;
import picocli.CommandLine.Command;

/** {@code almagest list}. */
@Command(name = "list", description = "List the collections.")
public final class ListCommand extends ClientCommand {
    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        Table table = new Table("name", "distance", "dimension", "shards", "replicas", "pivots", "objects", "indexed");
        for (Collection collection : almagest.list()) {
            table.add(
                    collection.getName(),
                    collection.getDistance(),
                    collection.getDimension(),
                    collection.getShards(),
                    collection.getReplicas(),
                    collection.getPivots(),
                    collection.getObjects(),
                    collection.getIndexedObjects());
            if (!collection.getIndexFault().isEmpty()) {
                terminal.warn(collection.getIndexFault());
            }
            if (collection.getMissingShardsCount() > 0) {
                terminal.warn("the counts of '" + collection.getName() + "' leave out the unavailable shards "
                        + collection.getMissingShardsList());
            }
        }
        table.print(terminal);
    }
}

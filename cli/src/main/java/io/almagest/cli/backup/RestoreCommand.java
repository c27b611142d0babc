package io.almagest.cli.backup;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Summaries;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.wire.Limits;
import io.almagest.cluster.wire.Quoting;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.CreateRequest;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code almagest restore}. */
@Command(name = "restore", description = "Check an archive, and then create and fill its collections.")
public final class RestoreCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "FILE", description = "An archive that 'almagest backup' wrote.")
    Path file;

    @Parameters(index = "1..*", paramLabel = "NAME", description = "The collections (default: all).")
    List<String> names = List.of();

    @Option(names = "--as", paramLabel = "NAME", description = "Another name for the one collection.")
    @Nullable
    String newName;

    @Option(names = "--shards", paramLabel = "N", description = "How many shards (default: as before).")
    @Nullable
    Integer shards;

    @Option(names = "--replicas", paramLabel = "N", description = "Copies of each shard (default: as before).")
    @Nullable
    Integer replicas;

    @Option(names = "--check", description = "Only check the archive, and list what it holds. This needs no server.")
    boolean checkOnly;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        try (Archive archive = Archive.open(file)) {
            Map<String, CreateRequest> chosen = choose(archive);
            if (checkOnly) {
                chosen.keySet()
                        .forEach(name -> terminal.result(Terminal.printable(name) + ": "
                                + Summaries.count(archive.forEachObject(name, terminal, object -> {}), "object")));
                return;
            }
            for (io.almagest.v1.Collection existing : almagest.list()) {
                if (chosen.values().stream()
                        .anyMatch(settings -> settings.getName().equals(existing.getName()))) {
                    throw new InvalidInputException("'" + existing.getName()
                            + "' already exists; drop it, restore it with --as, or name only the others");
                }
            }
            chosen.forEach((name, settings) -> restore(archive, name, settings, almagest, terminal));
        }
    }

    /** By its name in the archive, each collection's new settings. */
    private Map<String, CreateRequest> choose(Archive archive) {
        Map<String, CreateRequest> chosen = new LinkedHashMap<>();
        for (String name : names.isEmpty() ? archive.collections() : names) {
            if (!archive.collections().contains(name)) {
                throw new InvalidInputException(file + " has no collection " + Quoting.quote(name) + "; it has "
                        + String.join(", ", archive.collections()));
            }
            CreateRequest.Builder settings = archive.settings(name).toBuilder();
            Optional.ofNullable(newName).ifPresent(settings::setName);
            Optional.ofNullable(shards)
                    .ifPresent(count -> settings.setShards(Limits.check("--shards", count, 1, Limits.SHARDS)));
            Optional.ofNullable(replicas)
                    .ifPresent(count -> settings.setReplicas(Limits.check("--replicas", count, 1, Limits.REPLICAS)));
            chosen.put(name, settings.build());
        }
        if (newName != null && chosen.size() != 1) {
            throw new InvalidInputException("--as renames one collection; name it after the file");
        }
        return chosen;
    }

    private static void restore(
            Archive archive, String name, CreateRequest settings, Almagest almagest, Terminal terminal) {
        almagest.create(settings);
        RemoteCollection collection = almagest.collection(settings.getName());
        try (BulkWriter writer = collection.bulkWriter()) {
            archive.forEachObject(name, terminal, writer::add);
        } catch (RuntimeException e) {
            terminal.warn("'" + settings.getName() + "' is incomplete; drop it, and restore it again");
            throw e;
        }
        terminal.result("restored " + Summaries.of(collection.awaitIndexed()));
    }
}

package io.almagest.cli.backup;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.ProgressReporter;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.RemoteCollection;
import io.almagest.formats.backup.ArchiveReader;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import io.almagest.model.Quoting;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code almagest restore}. */
@Command(name = "restore", description = "Check an archive, and then create and fill its collections.")
public final class RestoreCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "FILE", description = "An archive that 'almagest backup' or 'rescue' wrote.")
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

    @Option(
            names = "--merge",
            description = "Add to a collection that exists already, replacing objects with the same ids.")
    boolean merge;

    @Option(names = "--check", description = "Only check the archive, and list what it holds. This needs no server.")
    boolean checkOnly;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        try (ArchiveReader archive = ArchiveReader.open(file)) {
            Map<String, CreateRequest> chosen = choose(archive);
            if (checkOnly) {
                chosen.keySet()
                        .forEach(name -> terminal.result(Terminal.printable(name) + ": "
                                + Phrases.count(forEachObject(archive, name, terminal, object -> {}), "object")));
                return;
            }
            Set<String> existing = almagest.list().stream()
                    .map(io.almagest.v1.Collection::getName)
                    .collect(Collectors.toSet());
            chosen.values().stream()
                    .filter(settings -> existing.contains(settings.getName()))
                    .forEach(settings -> checkMerge(settings, almagest));
            chosen.forEach((name, settings) -> {
                if (!existing.contains(settings.getName())) {
                    almagest.create(settings);
                }
                fill(archive, name, almagest.collection(settings.getName()), settings.getName(), terminal);
            });
        }
    }

    /** Returns the settings to restore each chosen collection with, keyed by its name in the archive. */
    private Map<String, CreateRequest> choose(ArchiveReader archive) {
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

    private void checkMerge(CreateRequest settings, Almagest almagest) {
        if (!merge) {
            throw new InvalidInputException(
                    "'" + settings.getName()
                            + "' already exists; drop it, restore it with --as, add to it with --merge, or name only the others");
        }
        String distance = almagest.collection(settings.getName()).settings().getDistance();
        if (!distance.equals(settings.getDistance())) {
            throw new InvalidInputException("'" + settings.getName() + "' has the distance " + distance
                    + ", and the archive's has " + settings.getDistance());
        }
    }

    private void fill(
            ArchiveReader archive, String name, RemoteCollection collection, String target, Terminal terminal) {
        try (BulkWriter writer = collection.bulkWriter()) {
            forEachObject(archive, name, terminal, writer::add);
        } catch (RuntimeException e) {
            terminal.warn("'" + target + "' is incomplete; " + (merge ? "" : "drop it, and ") + "restore it again");
            throw e;
        }
        terminal.result("restored " + Phrases.describe(collection.awaitIndexed()));
    }

    private static long forEachObject(
            ArchiveReader archive, String name, Terminal terminal, Consumer<DataObject> receiver) {
        try (ProgressReporter progress = new ProgressReporter("storing", archive.objectBytes(name), terminal)) {
            return archive.forEachObject(name, receiver, progress::advanceTo);
        }
    }
}

package io.almagest.cli.backup;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.output.PartialFile;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Terminal;
import io.almagest.formats.backup.ArchiveWriter;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import io.almagest.node.Rescue;
import io.almagest.v1.DataObject;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code almagest rescue}. */
@Command(
        name = "rescue",
        description =
                "Write what can still be read in stopped nodes' data directories to an archive, and say what cannot.",
        footer = "%nThe exit status is 3 if the archive was written but something could not be read.")
public final class RescueCommand implements Callable<Integer> {
    private static final int INCOMPLETE = 3;

    @Spec
    CommandSpec spec;

    @Parameters(index = "0", paramLabel = "FILE", description = "The archive to write, for 'almagest restore'.")
    Path file;

    @Parameters(index = "1..*", paramLabel = "NAME", description = "The collections (default: all).")
    List<String> names = List.of();

    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            required = true,
            description = "That of a shard node or of standalone. Repeat it for more nodes. Nothing in it is changed.")
    List<Path> directories;

    @Option(names = "--overwrite", description = "Replace the file, once the new archive is whole.")
    boolean overwrite;

    private final List<String> losses = new ArrayList<>();

    @Override
    public Integer call() {
        Terminal terminal =
                new Terminal(spec.commandLine().getOut(), spec.commandLine().getErr());
        PartialFile.checkTarget(file, overwrite);
        try (PartialFile partial = new PartialFile(file);
                Rescue rescue = Rescue.open(
                        directories.stream().distinct().toList(),
                        requireNonNull(file.toAbsolutePath().getParent()))) {
            ArchiveWriter archive = new ArchiveWriter(Channels.newOutputStream(partial.channel()));
            List<Rescue.FoundCollection> collections = choose(rescue, terminal);
            long objects = 0;
            for (Rescue.FoundCollection collection : collections) {
                long count = archive.add(collection.settings(), out -> read(rescue, collection, out, terminal));
                terminal.note(collection.settings().getName() + ": " + Phrases.count(count, "object"));
                objects += count;
            }
            archive.finish();
            partial.publish();
            terminal.result("rescued " + Phrases.count(objects, "object") + " of "
                    + Phrases.count(collections.size(), "collection") + " to " + file
                    + (losses.isEmpty() ? "; nothing was unreadable" : "; see the warnings for what was unreadable"));
        } catch (IOException e) {
            throw PartialFile.cannotWrite(file, e);
        }
        return losses.isEmpty() ? 0 : INCOMPLETE;
    }

    private List<Rescue.FoundCollection> choose(Rescue rescue, Terminal terminal) {
        List<Rescue.FoundCollection> found = rescue.collections(loss -> {
            if (names.isEmpty()) {
                losses.add(loss);
            }
            terminal.warn(loss);
        });
        List<String> present = found.stream()
                .map(collection -> collection.settings().getName())
                .toList();
        if (found.isEmpty()) {
            throw new InvalidInputException(
                    "found no collection in " + directories + "; give the --data-dir of a shard node or of standalone");
        }
        for (String name : names.isEmpty() ? present : names) {
            if (!present.contains(name)) {
                throw new InvalidInputException("no shard of " + Quoting.quote(name) + " is here; there are shards of "
                        + String.join(", ", present));
            }
            if (Collections.frequency(present, name) > 1) {
                throw new InvalidInputException(
                        "more than one collection here is named '" + name + "'; rescue the directories one at a time");
            }
        }
        return found.stream()
                .filter(collection ->
                        names.isEmpty() || names.contains(collection.settings().getName()))
                .toList();
    }

    private void read(Rescue rescue, Rescue.FoundCollection collection, Consumer<DataObject> out, Terminal terminal) {
        String name = collection.settings().getName();
        List<Integer> elsewhere = new ArrayList<>();
        for (int shard = 0; shard < collection.settings().getShards(); shard++) {
            String subject = "shard " + shard + " of '" + name + "': ";
            if (!rescue.read(collection, shard, out, loss -> {
                losses.add(loss);
                terminal.warn(subject + loss);
            })) {
                elsewhere.add(shard);
            }
        }
        if (!elsewhere.isEmpty()) {
            terminal.warn("the shards " + elsewhere + " of '" + name
                    + "' are not here; rescue their nodes too, and restore each archive with --merge");
        }
    }
}

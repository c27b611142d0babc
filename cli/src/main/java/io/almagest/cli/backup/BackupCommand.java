package io.almagest.cli.backup;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.PartialFile;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.formats.backup.ArchiveWriter;
import io.almagest.v1.Consistency;
import io.almagest.v1.CreateRequest;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code almagest backup}. */
@Command(
        name = "backup",
        description = "Write collections to an archive, with every write that was acknowledged before it began.")
public final class BackupCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "FILE", description = "The archive to write.")
    Path file;

    @Parameters(index = "1..*", paramLabel = "NAME", description = "The collections (default: all).")
    List<String> names = List.of();

    @Option(names = "--overwrite", description = "Replace the file, once the new archive is whole.")
    boolean overwrite;

    @Option(names = "--stale", description = "Take what any replica has, to rescue a shard that has lost its majority.")
    boolean stale;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        PartialFile.checkTarget(file, overwrite);
        List<CreateRequest> collections = (names.isEmpty()
                        ? almagest.list().stream().map(io.almagest.v1.Collection::getName)
                        : names.stream().distinct())
                .map(name -> almagest.collection(name).settings())
                .toList();
        long objects = 0;
        try (PartialFile partial = new PartialFile(file)) {
            ArchiveWriter archive = new ArchiveWriter(Channels.newOutputStream(partial.channel()));
            for (CreateRequest settings : collections) {
                long count = archive.add(
                        settings,
                        almagest.collection(settings.getName())
                                .withConsistency(stale ? Consistency.CONSISTENCY_STALE : Consistency.CONSISTENCY_STRONG)
                                .scan()::forEach);
                terminal.note(settings.getName() + ": " + Phrases.count(count, "object"));
                objects += count;
            }
            archive.finish();
            partial.publish();
        } catch (IOException e) {
            throw PartialFile.cannotWrite(file, e);
        }
        terminal.result("backed up " + Phrases.count(objects, "object") + " of "
                + Phrases.count(collections.size(), "collection") + " to " + file);
    }
}

package io.almagest.node;

import io.almagest.cluster.server.DataDirectory;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Resources;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.ShardHash;
import io.almagest.node.raft.LogSalvage;
import io.almagest.node.shard.Indexer;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardFiles;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.store.DamageException;
import io.almagest.node.store.ObjectStore;
import io.almagest.node.store.Storage;
import io.almagest.node.store.TableSalvage;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Reads what is left of the shards in the data directories of stopped nodes. Each shard is rebuilt in a scratch
 * directory from its store and its log, and the originals are not changed. For one thread.
 */
public final class Rescue implements AutoCloseable {
    /** One collection that has shards here. */
    public record FoundCollection(String id, CreateRequest settings) {}

    private final Resources resources;
    private final ShardFiles scratch;
    private final Indexer indexer;
    private final Map<ShardKey, List<ShardFiles>> replicas = new HashMap<>();
    private final Set<ShardKey> adoptedShards = new HashSet<>();

    private Rescue(Resources resources, List<Path> directories, Path scratchParent) throws IOException {
        this.resources = resources;
        Path temporary = Files.createTempDirectory(scratchParent, "almagest-rescue");
        resources.add(() -> Disk.delete(temporary));
        NodeBudget budget = NodeBudget.ofProcess(1);
        Storage storage =
                resources.add(new Storage(temporary.resolve("native"), budget.storeBytes(), budget.spareFiles()));
        this.scratch = new ShardFiles(temporary, storage);
        this.indexer = resources.add(new Indexer(budget.indexBufferBytes()));
        for (Path directory : directories) {
            for (Path node : nodesIn(directory)) {
                resources.add(DataDirectory.lockForReading(node));
                ShardFiles files = new ShardFiles(node, storage);
                files.shards()
                        .forEach(key -> replicas.computeIfAbsent(key, unused -> new ArrayList<>())
                                .add(files));
            }
        }
    }

    /** Locks these directories, each of a shard node or of {@code standalone}, and finds their shards. */
    public static Rescue open(List<Path> directories, Path scratchParent) {
        return Resources.start(resources -> {
            try {
                return new Rescue(resources, directories, scratchParent);
            } catch (IOException e) {
                throw new UncheckedIOException("cannot start the rescue (" + e + ")", e);
            }
        });
    }

    private static List<Path> nodesIn(Path directory) throws IOException {
        if (!Files.isDirectory(directory)) {
            throw new InvalidInputException("there is no directory " + directory);
        }
        List<Path> nodes = Disk.list(directory).stream()
                .filter(path -> path.getFileName().toString().matches("node-\\d+"))
                .sorted()
                .toList();
        return nodes.isEmpty() ? List.of(directory) : nodes;
    }

    /** The collections that have shards here, sorted by name. One whose settings are lost is left out, and reported. */
    public List<FoundCollection> collections(Consumer<String> losses) {
        Map<String, Set<ShardFiles>> holders = new TreeMap<>();
        replicas.forEach((key, nodes) -> holders.computeIfAbsent(key.collectionId(), id -> new HashSet<>())
                .addAll(nodes));
        List<FoundCollection> found = new ArrayList<>();
        holders.forEach((id, nodes) -> nodes.stream()
                .flatMap(files -> files.settings(id).read().stream())
                .max(Comparator.comparingInt(CreateRequest::getShards))
                .ifPresentOrElse(
                        settings -> found.add(new FoundCollection(id, settings)),
                        () -> losses.accept("the settings of the collection with the id " + id
                                + " are not here; start its node once, which saves them, and try again")));
        found.sort(Comparator.comparing(collection -> collection.settings().getName()));
        return found;
    }

    /** Visits the objects of one shard that can be read, and reports the rest. Returns false if it is not here. */
    public boolean read(
            FoundCollection collection, int shardNumber, Consumer<DataObject> visitor, Consumer<String> losses) {
        ShardKey key = new ShardKey(collection.id(), shardNumber);
        List<ShardFiles> copies = copiesOf(key);
        if (copies.isEmpty()) {
            return false;
        }
        ShardFiles best = Collections.max(
                copies,
                Comparator.comparing((ShardFiles files) -> isIntact(files, key))
                        .thenComparing(files -> appliedIn(files, key)));
        try {
            LogSalvage log = new LogSalvage(best.log(key));
            try (ObjectStore store = scratch.store(key).open()) {
                new TableSalvage(best.storage(), best.store(key).directory(), losses)
                        .copyInto(store, log.purgedThrough());
                store.persist(store.applied());
            }
            try (Shard shard = new Shard(key, scratch, indexer)) {
                log.replayInto(shard, losses);
                visitOwnAndOrphaned(shard, key, collection.settings().getShards(), visitor, losses);
                long replayedIndex = shard.position().index();
                copies.stream()
                        .filter(other -> appliedIn(other, key) > replayedIndex)
                        .forEach(other -> losses.accept("the sound replica in " + best.root() + " ends at entry "
                                + replayedIndex + ", and a damaged one in " + other.root() + " at "
                                + appliedIn(other, key)
                                + "; rescue that directory alone for its later writes"));
            }
            return true;
        } catch (IOException e) {
            throw cannotRead(best, key, e);
        } finally {
            scratch.delete(key);
        }
    }

    private List<ShardFiles> copiesOf(ShardKey key) {
        return replicas.getOrDefault(key, List.of()).stream()
                .filter(files ->
                        Files.exists(files.log(key)) || files.store(key).exists())
                .toList();
    }

    /** A shard that still has the objects which its last split gave to others stands in for those that are not here. */
    private void visitOwnAndOrphaned(
            Shard shard, ShardKey key, int shardCount, Consumer<DataObject> visitor, Consumer<String> losses) {
        Map<Integer, Boolean> adopted = new TreeMap<>();
        shard.forEachIncludingForeign(object -> {
            int owner = ShardHash.shardOf(object.getId(), shardCount);
            if (owner == key.shard()
                    || adopted.computeIfAbsent(owner, orphan -> adopt(new ShardKey(key.collectionId(), orphan)))) {
                visitor.accept(object);
            }
        });
        adopted.values().removeIf(isAdopted -> !isAdopted);
        if (!adopted.isEmpty()) {
            losses.accept("the objects of the shards " + adopted.keySet()
                    + " are as they were at the last split, and lack any later writes and deletes; if other nodes"
                    + " have those shards, give all the directories to one rescue, and do not merge this archive");
        }
    }

    /** True only for the first to ask, since a parent and each of its children may all have an orphan's objects. */
    private boolean adopt(ShardKey orphan) {
        return copiesOf(orphan).isEmpty() && adoptedShards.add(orphan);
    }

    private static boolean isIntact(ShardFiles files, ShardKey key) {
        try {
            return new LogSalvage(files.log(key)).continuesFrom(files.store(key).inspect());
        } catch (DamageException e) {
            return false;
        } catch (IOException e) {
            throw cannotRead(files, key, e);
        }
    }

    private static long appliedIn(ShardFiles files, ShardKey key) {
        try {
            return new LogSalvage(files.log(key)).applied();
        } catch (IOException e) {
            throw cannotRead(files, key, e);
        }
    }

    private static UncheckedIOException cannotRead(ShardFiles files, ShardKey key, IOException cause) {
        return new UncheckedIOException("cannot read " + files.log(key) + " (" + cause + ")", cause);
    }

    @Override
    public void close() {
        resources.close();
    }
}

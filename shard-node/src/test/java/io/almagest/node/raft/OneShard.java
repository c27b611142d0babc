package io.almagest.node.raft;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Bytes;
import com.google.protobuf.ByteString;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.model.Values;
import io.almagest.node.shard.Indexer;
import io.almagest.node.shard.ShardFiles;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.shard.ShardView;
import io.almagest.node.store.Storage;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.DataObject;
import io.grpc.Deadline;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** One shard on real Ratis and RocksDB. A copy of its files while it runs stands for a crash. */
abstract class OneShard {
    static final ShardKey KEY = new ShardKey("0123456789abcdef0123456789ab", 7);
    static final Space SPACE = Spaces.BUILT_IN.create(SpaceSettings.of("euclidean"));

    @TempDir
    Path root;

    final Resources resources = new Resources();
    RaftHost host;
    Replicas replicas;

    @AfterEach
    void stop() {
        resources.close();
    }

    /** Opens the shard in this directory, bootstrapping its group if {@code founding}, and returns its report. */
    ShardReport open(String name, boolean founding) {
        return open(name, ShardPlacement.newBuilder().addNodes("node").setFounding(founding));
    }

    ShardReport open(String name, ShardPlacement.Builder placement) {
        ShardFiles files = filesIn(name);
        Indexer indexer = resources.add(new Indexer(64 << 20));
        host = resources.add(new RaftHost("node", ListenAddress.loopback(0), files.raftRoot(), Security.OFF));
        replicas = resources.add(new Replicas(new ReplicaContext(
                host,
                files,
                indexer,
                resources.add(new ShardCopier(Security.OFF)),
                new GroupBudget(8, 4, Duration.ofHours(1)),
                Executors.newCachedThreadPool())));
        place(placement);

        assertThat(Threads.waitUntil(replicas::areReady, Duration.ofSeconds(60)))
                .isTrue();
        return replicas.reports("").get(0);
    }

    ShardFiles filesIn(String name) {
        return new ShardFiles(root.resolve(name), resources.add(new Storage(root.resolve("native"), 256 << 20, 100)));
    }

    static void eventually(String what, BooleanSupplier condition) {
        assertThat(Threads.waitUntil(condition, Duration.ofSeconds(60)))
                .as("within a minute, " + what)
                .isTrue();
    }

    void place(ShardPlacement.Builder placement) {
        CollectionRecord collection = CollectionRecord.newBuilder()
                .setId(KEY.collectionId())
                .addAllShards(Collections.nCopies(KEY.shard() + 1, placement.build()))
                .build();
        replicas.assign(collection, KEY.shard(), new CollectionModels.Model(SPACE, null));
    }

    void start(String name) {
        assertThat(open(name, !Files.exists(root.resolve(name))).getFault()).isEmpty();
    }

    void assertDamaged(String name, String reason) {
        ShardReport report = open(name, false);
        assertThat(report.getFault()).contains(reason);
        assertThat(report).returns(true, ShardReport::getDamaged).returns(false, ShardReport::getServing);
    }

    Replica replica() {
        return replicas.running(KEY).orElseThrow();
    }

    ShardView view() {
        return replica()
                .view(ShardAt.getDefaultInstance(), Deadline.after(0, TimeUnit.SECONDS))
                .orElseThrow();
    }

    static WriteCommand upsert(String writeId, String id, float... vector) {
        return WriteCommand.newBuilder()
                .setWriteId(ByteString.copyFromUtf8(writeId))
                .addUpserts(DataObject.newBuilder().setId(id).setValue(Values.toWire(new Datum.Dense(vector))))
                .build();
    }

    Map<String, Float> contents() {
        Map<String, Float> contents = new HashMap<>();
        try (ShardView view = view()) {
            view.objects().scanAfter("", object -> {
                contents.put(object.getId(), object.getValue().getVector().getValues(0));
                return true;
            });
            assertThat(view.index().objects()).isEqualTo(contents.size());
        }
        return contents;
    }

    /** Copies the files of a running shard, stops it, and returns the copy's open log. */
    Path crashInto(String copy) throws IOException {
        copy("live", copy);
        resources.close();
        return logs(copy).get(logs(copy).size() - 1);
    }

    /**
     * Copies a directory, and starts over if RocksDB has changed a file meanwhile, since the copy must be of one
     * moment.
     */
    void copy(String from, String to) throws IOException {
        while (!copyIfUnchanged(root.resolve(from), root.resolve(to))) {
            Disk.delete(root.resolve(to));
        }
    }

    private static boolean copyIfUnchanged(Path from, Path to) throws IOException {
        try {
            Map<Path, Long> before = sizesIn(from);
            for (Path file : before.keySet()) {
                Files.copy(file, to.resolve(from.relativize(file)));
            }
            return before.equals(sizesIn(from));
        } catch (NoSuchFileException | UncheckedIOException deletedMeanwhile) {
            return false;
        }
    }

    private static Map<Path, Long> sizesIn(Path directory) throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            return new TreeMap<>(files.collect(
                    Collectors.toMap(file -> file, file -> file.toFile().length())));
        }
    }

    /** The newest of a store's files whose names have this in them. */
    Path storeFile(String name, String part) throws IOException {
        try (Stream<Path> files = Files.walk(root.resolve(name + "/objects"))) {
            return files.filter(file -> file.getFileName().toString().contains(part))
                    .max(Comparator.naturalOrder())
                    .orElseThrow();
        }
    }

    List<Path> logs(String name) throws IOException {
        return LogFile.list(root.resolve(name + "/raft/" + KEY.uuid() + "/current")).stream()
                .map(LogFile::path)
                .toList();
    }

    static int positionOf(String text, byte[] log) {
        return Bytes.indexOf(log, text.getBytes(UTF_8));
    }
}

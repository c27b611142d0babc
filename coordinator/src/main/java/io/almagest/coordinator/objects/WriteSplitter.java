package io.almagest.coordinator.objects;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import io.almagest.cluster.catalog.Splits;
import io.almagest.coordinator.routing.CommandRouting;
import io.almagest.coordinator.routing.Route;
import io.almagest.model.Chunker;
import io.almagest.model.ShardHash;
import io.almagest.node.v1.WriteRequest;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.DataObject;
import io.almagest.v1.Filter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * Splits a write into commands of one shard each, small enough for a Raft log entry. Deterministic, so a retry with the
 * same request id is idempotent. For that to hold across a split, it goes by the shard count that the collection was created
 * with, and {@link CommandRouting} does the rest.
 */
final class WriteSplitter {
    private WriteSplitter() {}

    static List<WriteRequest> upserts(Route route, Collection<DataObject> objects, String requestId) {
        return splitByShard(
                route,
                objects,
                DataObject::getId,
                DataObject::getSerializedSize,
                part -> withWriteId(WriteCommand.newBuilder().addAllUpserts(part), requestId));
    }

    static List<WriteRequest> deletes(Route route, Set<String> ids, String requestId) {
        return splitByShard(
                route,
                ids,
                id -> id,
                CodedOutputStream::computeStringSizeNoTag,
                part -> withWriteId(WriteCommand.newBuilder().addAllDeletes(part), requestId));
    }

    static List<WriteRequest> deletes(Route route, Filter filter, String requestId) {
        WriteCommand command = withWriteId(WriteCommand.newBuilder().setDeleteWhere(filter), requestId);
        return IntStream.range(0, originalShards(route))
                .mapToObj(shard -> toShard(command, route, shard))
                .toList();
    }

    private static int originalShards(Route route) {
        return Splits.shardCountAt(route.collection(), 0);
    }

    private static WriteRequest toShard(WriteCommand command, Route route, int shard) {
        return WriteRequest.newBuilder()
                .setCollectionId(route.collection().getId())
                .setShard(shard)
                .setCommand(command)
                .build();
    }

    private static <T> List<WriteRequest> splitByShard(
            Route route,
            Iterable<T> items,
            Function<T, String> id,
            ToIntFunction<T> size,
            Function<List<T>, WriteCommand> command) {
        List<WriteRequest> requests = new ArrayList<>();
        Map<Integer, Chunker<T>> byShard = new TreeMap<>();
        for (T item : items) {
            byShard.computeIfAbsent(
                            ShardHash.shardOf(id.apply(item), originalShards(route)),
                            shard -> new Chunker<>(part -> requests.add(toShard(command.apply(part), route, shard))))
                    .add(item, size.applyAsInt(item));
        }
        byShard.values().forEach(Chunker::flush);
        return requests;
    }

    /**
     * Adds the idempotency key by which a shard recognizes a retry: a hash of the request id and the content, so that a
     * request id reused by mistake loses no write. Without a request id the key is random, and covers only this
     * coordinator's own retries.
     */
    private static WriteCommand withWriteId(WriteCommand.Builder command, String requestId) {
        Hasher hasher = Hashing.sha256().newHasher();
        if (requestId.isEmpty()) {
            hasher.putString(UUID.randomUUID().toString(), UTF_8);
        } else {
            hasher.putInt(requestId.length()).putString(requestId, UTF_8);
            WriteCommand built = command.build();
            byte[] bytes = new byte[built.getSerializedSize()];
            CodedOutputStream content = CodedOutputStream.newInstance(bytes);
            content.useDeterministicSerialization();
            try {
                built.writeTo(content);
                hasher.putBytes(bytes);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return command.setWriteId(ByteString.copyFrom(hasher.hash().asBytes(), 0, 16))
                .build();
    }
}

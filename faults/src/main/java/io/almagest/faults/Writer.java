package io.almagest.faults;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Lists;
import io.almagest.client.Data;
import io.almagest.cluster.server.Threads;
import io.almagest.faults.check.History;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.v1.DataObject;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.WriteToken;
import io.grpc.Channel;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.IntStream;

/** Upserts and deletes its share of the objects. Each request is idempotent by its id, and is retried on alternate coordinators until it is acknowledged. */
final class Writer {
    static final int WRITERS = 2;
    static final String PADDING = "padding";

    private static final int BATCH = 24;

    private final int number;
    private final ClientLoad load;
    private final Random random;

    Writer(int number, ClientLoad load, long seed) {
        this.number = number;
        this.load = load;
        this.random = new Random(seed);
    }

    void fill() {
        Lists.partition(
                        IntStream.range(0, ClientLoad.OBJECTS)
                                .filter(object -> object % WRITERS == number)
                                .boxed()
                                .toList(),
                        250)
                .forEach(objects -> write(objects, false));
    }

    void writeRandomBatch() {
        write(
                random.ints(0, ClientLoad.OBJECTS / WRITERS)
                        .distinct()
                        .limit(BATCH)
                        .mapToObj(index -> index * WRITERS + number)
                        .toList(),
                random.nextInt(5) == 0);
    }

    void write(List<Integer> objects, boolean deletes) {
        List<History.Write> writes = objects.stream()
                .map(object -> load.history.begin(object, deletes))
                .toList();
        String requestId = UUID.randomUUID().toString();
        Stopwatch stopwatch = Stopwatch.createStarted();
        for (int coordinator = random.nextInt(load.channels.size());
                ;
                coordinator = (coordinator + 1) % load.channels.size()) {
            try {
                load.acknowledge(
                        writes,
                        coordinator,
                        send(writes, deletes, requestId, load.channels.get(coordinator)),
                        stopwatch.elapsed());
                return;
            } catch (StatusRuntimeException failure) {
                load.writeFailed(failure);
                load.channels.get(coordinator).resetConnectBackoff();
                Threads.sleep(Duration.ofMillis(100));
            }
        }
    }

    /** The deadline is short enough that a paused server is left holding a copy of the request, to deliver late. */
    private static WriteToken send(List<History.Write> writes, boolean deletes, String requestId, Channel channel) {
        var stub = ObjectServiceGrpc.newBlockingStub(channel).withDeadlineAfter(ClientLoad.TIMEOUT);
        return deletes
                ? stub.delete(DeleteRequest.newBuilder()
                                .setCollection(FaultCluster.COLLECTION)
                                .setRequestId(requestId)
                                .addAllIds(writes.stream()
                                        .map(write -> "" + write.object)
                                        .toList())
                                .build())
                        .getToken()
                : stub.upsert(UpsertRequest.newBuilder()
                                .setCollection(FaultCluster.COLLECTION)
                                .setRequestId(requestId)
                                .addAllObjects(
                                        writes.stream().map(Writer::objectOf).toList())
                                .build())
                        .getToken();
    }

    private static DataObject objectOf(History.Write write) {
        return Data.object(
                "" + write.object,
                Data.vector(write.vector()),
                Map.of(ClientLoad.VERSION, write.version, PADDING, padding(write.object, write.version)));
    }

    /** A payload that is empty for most versions. In about every second batch one spans several pages, so a power cut can tear its log entry. */
    static String padding(int object, int version) {
        SplittableRandom random = new SplittableRandom((long) version << 32 | object);
        byte[] bytes = new byte[random.nextInt(2 * BATCH) == 0 ? random.nextInt(5_000, 10_000) : 0];
        random.nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }
}

package io.almagest.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.v1.DataObject;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BulkWriterTest {
    /** Replies only when it is waited for, and records the order of sends and waits. */
    private static final class LazyCluster implements Function<List<DataObject>, PendingCall<?>> {
        final List<String> events = new ArrayList<>();
        int failingBatch = -1;
        private int batches;

        @Override
        public PendingCall<?> apply(List<DataObject> objects) {
            int batch = batches++;
            events.add("send " + batch);
            return new PendingCall<Integer>() {
                @Override
                public Integer get() {
                    events.add("wait " + batch);
                    if (batch == failingBatch) {
                        throw Status.UNAVAILABLE.asRuntimeException();
                    }
                    return batch;
                }

                @Override
                public void cancel() {
                    events.add("cancel " + batch);
                }
            };
        }
    }

    private final LazyCluster cluster = new LazyCluster();
    private final BulkWriter writer = new BulkWriter(cluster);

    private void add(IntStream ids) {
        ids.forEach(id -> writer.add(Data.object("" + id, Data.vector(1))));
    }

    @Test
    void itWaitsForTheClusterOnceFourBatchesAreInFlight() {
        add(IntStream.range(0, 50_001));
        assertThat(cluster.events).containsExactly("send 0", "send 1", "send 2", "send 3", "wait 0", "send 4");

        writer.close();
        assertThat(writer.acknowledged()).isEqualTo(50_001);
    }

    @Test
    void batchesThatShareAnIdAreSentInTurn() {
        add(IntStream.range(0, 10_000));
        add(IntStream.range(9_999, 19_999));

        assertThat(cluster.events).containsExactly("send 0", "wait 0", "send 1");
    }

    @Test
    void largeObjectsMakeSmallBatches() {
        IntStream.range(0, 8).forEach(id -> writer.add(Data.object("" + id, Data.vector(new float[65_536]))));

        assertThat(cluster.events).containsExactly("send 0");
    }

    @Test
    void aFailureSticksAndCountsOnlyWhatCameBefore() {
        cluster.failingBatch = 1;
        add(IntStream.range(0, 30_000));

        assertThatThrownBy(writer::flush).hasMessage("UNAVAILABLE");
        assertThatThrownBy(() -> add(IntStream.of(1))).hasMessage("UNAVAILABLE");
        writer.close();
        assertThat(writer.acknowledged()).isEqualTo(10_000);
    }
}

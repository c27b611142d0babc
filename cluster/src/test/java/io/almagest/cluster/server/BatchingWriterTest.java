package io.almagest.cluster.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.model.Limits;
import io.almagest.v1.Hit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class BatchingWriterTest {
    private final Queue<Runnable> loop = new ArrayDeque<>();
    private final List<List<Integer>> written = new ArrayList<>();
    private boolean ready = true;
    private final BatchingWriter<Hit> writer = new BatchingWriter<>(
            loop::add,
            () -> ready,
            batch -> written.add(
                    batch.stream().map(hit -> (int) hit.getDistance()).toList()));

    private void add(int number, int bytes) {
        writer.add(Hit.newBuilder().setDistance(number).setId("x".repeat(bytes)).build());
    }

    private void runLoop() {
        while (!loop.isEmpty()) {
            loop.remove().run();
        }
    }

    @Test
    void messagesThatWaitTogetherAreWrittenTogetherAndALoneOneAtOnce() {
        add(1, 1);
        add(2, 1);
        assertThat(loop).hasSize(1);
        runLoop();
        add(3, 1);
        runLoop();

        assertThat(written).containsExactly(List.of(1, 2), List.of(3));
    }

    @Test
    void aBatchIsLimitedButTakesOneMessageOfAnySize() {
        add(1, Limits.CHUNK_BYTES / 3);
        add(2, Limits.CHUNK_BYTES / 3);
        add(3, 2 * Limits.CHUNK_BYTES);
        add(4, 1);
        runLoop();

        assertThat(written).containsExactly(List.of(1, 2), List.of(3), List.of(4));
    }

    @Test
    void messagesWaitForTheStreamAndCanBeDiscardedMeanwhile() {
        ready = false;
        add(1, 1);
        add(2, 1);
        runLoop();
        assertThat(written).isEmpty();

        assertThat(writer.discard(hit -> hit.getDistance() == 1)).isTrue();
        ready = true;
        writer.flush();
        runLoop();

        assertThat(written).containsExactly(List.of(2));
        assertThat(writer.discard(hit -> true)).isFalse();
    }

    @Test
    void finishingWritesEverythingBeforeItCloses() {
        ready = false;
        add(1, 1);
        writer.finish(() -> written.add(List.of()));
        runLoop();

        assertThat(written).containsExactly(List.of(1), List.of());
    }
}

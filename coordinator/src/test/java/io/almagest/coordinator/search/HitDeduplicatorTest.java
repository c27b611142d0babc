package io.almagest.coordinator.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.v1.Hit;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A range stream repeats no hit, wherever its memory runs out. */
class HitDeduplicatorTest {
    private static List<Hit> hits(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(id -> Hit.newBuilder().setId("" + id).build())
                .toList();
    }

    @Test
    void aSecondAttemptThatRunsOutOfRoomStillSkipsWhatTheFirstSent() {
        AtomicLong room = new AtomicLong(1000);
        try (HitDeduplicator sent = new HitDeduplicator(room)) {
            sent.beginAttempt();
            assertThat(sent.filterUnsent(hits(0, 5))).hasSize(5);

            sent.beginAttempt();
            assertThat(sent.filterUnsent(hits(5, 50))).hasSize(45);
            assertThat(sent.filterUnsent(hits(0, 5))).isEmpty();
            assertThat(sent.count()).isEqualTo(50);
            assertThatThrownBy(sent::beginAttempt).hasMessageContaining("too many to remember");
        }
        assertThat(room).hasValue(1000);
    }
}

package io.almagest.node.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class QueryPermitsTest {
    @Test
    void streamsHalveWhatIsLeftOfTheirHalf() {
        QueryPermits permits = new QueryPermits(32);

        assertThat(IntStream.range(0, 6).map(stream -> permits.acquireForStream(100)))
                .containsExactly(8, 4, 2, 1, 0, 0);
        assertThat(permits.acquireUpTo(100)).isEqualTo(17);
    }
}

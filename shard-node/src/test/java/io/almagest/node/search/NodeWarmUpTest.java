package io.almagest.node.search;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.cluster.warmup.WarmUp;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class NodeWarmUpTest {
    @Test
    void itsSearchesSucceed() {
        assertThat(WarmUp.run(Duration.ofMinutes(1), 20, NodeWarmUp::run)).isEqualTo(20);
    }
}

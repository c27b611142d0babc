package io.almagest.coordinator;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.cluster.warmup.WarmUp;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class CoordinatorWarmUpTest {
    @Test
    void itsSearchesSucceed() {
        assertThat(WarmUp.run(Duration.ofMinutes(1), 20, CoordinatorWarmUp::run))
                .isEqualTo(20);
    }
}

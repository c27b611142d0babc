package io.almagest.cli.output;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Locale;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PhrasesTest {
    @ParameterizedTest
    @ValueSource(longs = {0, 2, 999, 1000, 100_000, 1_234_567, -100, -1000, Long.MAX_VALUE})
    void aCountIsGroupedInThousands(long count) {
        assertThat(Phrases.count(count, "hit")).isEqualTo(String.format(Locale.ROOT, "%,d hits", count));
    }
}

package io.almagest.index.kernel;

import static io.almagest.index.kernel.BitKernels.ADDENDS;
import static io.almagest.index.kernel.BitKernels.WORDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.memory.Int32Slice;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds bit-sliced counters, on this JVM's kernels, to plain ones. */
@Tag("every-width")
class BitKernelsTest {
    private final Random random = new Random(1);

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 8, 40})
    void countersEqualPlainOnes(int rounds) {
        int[] words =
                random.ints(3 * WORDS).map(bits -> bits | random.nextInt()).toArray();
        KernelInput bitmaps = new KernelInput(Int32Slice.of(words));
        int most = rounds * (ADDENDS + 1);
        BitSlicedCounters counters = new BitSlicedCounters(most);
        int[] expected = new int[BitSlicedCounters.COUNT];
        for (int round = 0; round < rounds; round++) {
            int[] starts = random.ints(ADDENDS, 0, 2 * WORDS).toArray();
            counters.add(bitmaps, starts);
            for (int start : starts) {
                Arrays.setAll(expected, i -> expected[i] + ((words[start + i / 32] >> i) & 1));
            }
            for (int i = random.nextInt(9); i < expected.length; i += 1 + random.nextInt(9)) {
                counters.increment(i);
                expected[i]++;
            }
        }

        assertThat(IntStream.range(0, expected.length).map(counters::get).toArray())
                .isEqualTo(expected);
        for (int least : new int[] {-1, 0, most / 2, most * 2 / 3, most}) {
            int[] mask = Arrays.copyOf(words, WORDS);
            int[] enough = new int[WORDS];
            IntStream.range(0, expected.length)
                    .filter(i -> expected[i] >= least)
                    .forEach(i -> enough[i / 32] |= 1 << i);

            boolean any = counters.keepAtLeast(least, mask);

            assertThat(IntStream.range(0, WORDS)
                            .map(word -> counters.atLeast(word, least))
                            .toArray())
                    .isEqualTo(enough);
            assertThat(mask)
                    .isEqualTo(IntStream.range(0, WORDS)
                            .map(word -> words[word] & enough[word])
                            .toArray());
            assertThat(any).isEqualTo(BitSlicedCounters.bitCount(mask) > 0);
        }
    }
}

package io.almagest.model;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShardHashTest {
    /** Published MurmurHash3 test vectors. If this fails, stored objects can no longer be found. */
    @ParameterizedTest
    @CsvSource({"hello, 613153351", "The quick brown fox jumps over the lazy dog, 776992547", "foo, 4138058784"})
    void itIsUnsignedMurmur3(String id, long hash) {
        for (int shards : new int[] {1, 3, 7, 251, 256}) {
            assertThat(ShardHash.shardOf(id, shards)).isEqualTo(hash % shards);
        }
    }
}

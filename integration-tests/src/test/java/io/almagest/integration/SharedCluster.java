package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.almagest.client.RemoteCollection;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Gives the tests of a class one cluster of three nodes, which they must leave running. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class SharedCluster {
    TestCluster cluster;

    @BeforeAll
    final void startCluster(@TempDir Path directory) {
        cluster = new TestCluster(directory, 3);
    }

    @AfterAll
    final void stopCluster() {
        cluster.close();
    }

    final RemoteCollection create(String distance, int shards) {
        return cluster.client().collection(cluster.create(distance, shards));
    }

    static void assertRefused(Runnable call, Status.Code code, String... words) {
        StatusRuntimeException refusal = catchThrowableOfType(StatusRuntimeException.class, call::run);
        assertThat(refusal).isNotNull().hasMessageContainingAll(words);
        assertThat(refusal.getStatus().getCode()).isEqualTo(code);
    }
}

package io.almagest.rig;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Shell scripts stand in for servers. Each {@code read} blocks for good, because nothing is written to standard input. */
@EnabledOnOs({OS.LINUX, OS.MAC})
class ServerProcessTest {
    private static ServerProcess start(String script) {
        return ServerProcess.start(new ProcessBuilder("sh", "-c", script));
    }

    @Test
    void theReadyLineIsFoundPastOtherOutput() {
        try (ServerProcess server = start("echo Removing snapshot.1; echo ready zookeeper 127.0.0.1:2181; read line")) {
            assertThat(server.address()).isEqualTo("127.0.0.1:2181");
            assertThat(server.isAlive()).isTrue();
        }
    }

    @Test
    void outputAfterTheReadyLineDoesNotBlockTheServer() {
        try (ServerProcess server = start("echo ready standalone host:1; yes | head -n 200000")) {
            assertThat(server.awaitExit()).isZero();
        }
    }

    @Test
    void aServerThatExitsEarlyIsNeverReady() {
        try (ServerProcess server = start("echo not ready; exit 3")) {
            assertThat(server.whenReady().join()).isFalse();
            assertThatThrownBy(server::address).hasMessage("a server ended before it was ready");
            assertThat(server.awaitExit()).isEqualTo(3);
        }
    }

    @Test
    void aServerThatIgnoresTerminationCanStillBeKilled() {
        try (ServerProcess server = start("trap '' TERM; echo ready standalone host:1; read line")) {
            assertThat(server.whenReady().join()).isTrue();
            assertThat(server.terminate(Duration.ofMillis(100))).isFalse();

            server.kill();

            assertThat(server.awaitExit()).isEqualTo(128 + 9);
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aPausedServerIsStoppedUntilItIsResumed() {
        try (ServerProcess server = start("read line")) {
            server.pause();
            assertThat(Threads.waitUntil(() -> isStopped(server), Duration.ofMinutes(1)))
                    .isTrue();

            server.resume();
            assertThat(isStopped(server)).isFalse();
        }
    }

    private static boolean isStopped(ServerProcess server) {
        try {
            return Files.readString(Path.of("/proc/" + server.pid(), "status")).contains("State:\tT");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

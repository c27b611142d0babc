package io.almagest.bench.speed;

import static java.util.Objects.requireNonNull;

import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Threads;
import io.almagest.rig.ServerProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** The peak memory, threads and open files of any one server of a cluster, sampled from Linux's /proc twice a second. */
final class ResourceMonitor implements AutoCloseable {
    private final TemporaryCluster cluster;
    private final AtomicLong anonymousKiB = new AtomicLong();
    private final AtomicLong threads = new AtomicLong();
    private final AtomicLong files = new AtomicLong();
    private final ScheduledExecutorService sampler =
            Executors.newSingleThreadScheduledExecutor(Threads.named("footprint"));

    ResourceMonitor(TemporaryCluster cluster) {
        this.cluster = cluster;
        var unused = sampler.scheduleWithFixedDelay(
                () -> cluster.processes().running().forEach(this::sample), 0, 500, TimeUnit.MILLISECONDS);
    }

    private void sample(ServerProcess server) {
        Path process = Path.of("/proc/" + server.pid());
        try {
            for (String line : Files.readAllLines(process.resolve("status"))) {
                if (line.startsWith("RssAnon:") || line.startsWith("Threads:")) {
                    (line.startsWith("Threads:") ? threads : anonymousKiB)
                            .accumulateAndGet(Long.parseLong(line.replaceAll("\\D", "")), Math::max);
                }
            }
            files.accumulateAndGet(Disk.list(process.resolve("fd")).size(), Math::max);
        } catch (IOException | UncheckedIOException ended) {
            // A server that is being restarted has no process to sample.
        }
    }

    long anonymousMiB() {
        return anonymousKiB.get() >> 10;
    }

    long threads() {
        return threads.get();
    }

    long openFiles() {
        return files.get();
    }

    /** The current disk usage of all the servers, by {@code du}, which counts preallocated blocks too. */
    long diskMiB() throws IOException {
        Process du = new ProcessBuilder("du", "-sm", cluster.directory().toString())
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        return Long.parseLong(requireNonNull(du.inputReader().readLine()).replaceFirst("\\s.*", ""));
    }

    @Override
    public void close() {
        Threads.stop(sampler);
    }
}

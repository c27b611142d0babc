package io.almagest.cluster.catalog;

import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;
import org.apache.zookeeper.server.persistence.FileTxnSnapLog;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A ZooKeeper server with no ensemble. After a disk error ZooKeeper stops for good, so this starts it again from its
 * files, on the same port. Safe for any thread.
 */
final class StandaloneZooKeeper implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StandaloneZooKeeper.class);
    private static final Duration RESTART_PAUSE = Duration.ofSeconds(1);

    /** This many restarts in a row fail before the process is ended. A full disk is waited for, and does not count. */
    private static final int MAX_FAILED_RESTARTS = 10;

    private record Running(ServerCnxnFactory listener, ZooKeeperServer server, Resources resources) {}

    private final Path data;
    private final boolean tls;
    private final ListenAddress listenAddress;
    private final AutoCloseable supervisor;
    private volatile Running running;
    private volatile int failedRestarts;

    StandaloneZooKeeper(Path data, ListenAddress listenAddress, boolean tls) {
        this.data = data;
        this.tls = tls;
        this.running = start(listenAddress);
        this.listenAddress = listenAddress.withPort(running.listener().getLocalPort());
        this.supervisor = Threads.repeat("zookeeper-restart", RESTART_PAUSE, this::restartIfStopped);
    }

    int port() {
        return listenAddress.port();
    }

    Optional<Health.Problem> problem() {
        return running.server().isRunning()
                ? Optional.empty()
                : Optional.of(new Health.Problem(
                        failedRestarts < MAX_FAILED_RESTARTS ? Health.Severity.DOWN : Health.Severity.FATAL,
                        "ZooKeeper has stopped after an error"));
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the supervisor's thread writes the count.
    private void restartIfStopped() {
        if (running.server().isRunning()) {
            return;
        }
        running.resources().close();
        if (Disk.hasRoom(data)) {
            failedRestarts++;
            running = start(listenAddress);
            failedRestarts = 0;
            LOG.warn("ZooKeeper had stopped after an error, and has started again");
        }
    }

    private Running start(ListenAddress at) {
        return Resources.start(resources -> {
            try {
                ZooKeeperFiles.discardTornTail(data);
                FileTxnSnapLog files = new FileTxnSnapLog(data.toFile(), data.toFile());
                resources.add(files::close);
                ServerCnxnFactory listener = ServerCnxnFactory.createFactory();
                ZooKeeperServer server = new ZooKeeperServer(files, EmbeddedZooKeeper.TICK_MILLIS, "");
                resources.add(listener::shutdown);
                listener.configure(at.socketAddress(), EmbeddedZooKeeper.CONNECTIONS_PER_HOST, -1, tls);
                listener.startup(server);
                ZooKeeperFiles.sync(data);
                return new Running(listener, server, resources);
            } catch (InterruptedException e) {
                throw Threads.cancelled();
            } catch (java.net.SocketException e) {
                throw StartupException.cannotListen(at.bindHost(), at.port(), "--port", e);
            } catch (IOException e) {
                throw new StartupException("cannot load ZooKeeper's data in " + data + " (" + e + ")", e);
            }
        });
    }

    @Override
    public void close() throws Exception {
        supervisor.close();
        running.resources().close();
    }
}

package io.almagest.cluster.catalog;

import com.google.common.net.HostAndPort;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.DataDirectory;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.zookeeper.server.DatadirCleanupManager;
import org.apache.zookeeper.util.ServiceUtils;

/** A real ZooKeeper server in this process, alone or as one member of an ensemble. */
public final class EmbeddedZooKeeper implements AutoCloseable {
    static final int TICK_MILLIS = 1000;
    static final int CONNECTIONS_PER_HOST = 200;
    private static final int SNAPSHOTS_KEPT = 3;

    static {
        ServiceUtils.setSystemExitProcedure(ServiceUtils.LOG_ONLY);
        System.getProperties().putIfAbsent("zookeeper.maxCnxns", "10000");
        // In KiB. Each start begins a new log, which by default is 64 MiB long at once.
        System.getProperties().putIfAbsent("zookeeper.preAllocSize", "1024");
    }

    private final Resources resources;
    private final String address;
    private final Health.Check health;

    private EmbeddedZooKeeper(
            Resources resources,
            Path dataDirectory,
            ListenAddress listenAddress,
            List<HostAndPort> ensemble,
            Security security) {
        this.resources = resources;
        // Members without the catalog could outvote one that has it, so a standalone server's directory may not join an
        // ensemble.
        Path data = resources
                .add(DataDirectory.open(dataDirectory, ensemble.isEmpty() ? "zookeeper" : "zookeeper --ensemble"))
                .resolve("data");
        ZooKeeperTls.prepareServer(security);
        try {
            Disk.createDirectories(data);
        } catch (IOException e) {
            throw new StartupException("cannot write to " + data + " (" + e + ")", e);
        }
        if (ensemble.isEmpty()) {
            StandaloneZooKeeper server = resources.add(new StandaloneZooKeeper(data, listenAddress, security.isOn()));
            this.address = listenAddress.advertise(server.port());
            this.health = server::problem;
        } else {
            Properties common = new Properties();
            common.putAll(Map.of("tickTime", "" + TICK_MILLIS, "maxClientCnxns", "" + CONNECTIONS_PER_HOST));
            EnsembleMember member = resources.add(new EnsembleMember());
            member.start(data, listenAddress, ensemble, common, security.isOn());
            this.address = listenAddress.advertise(listenAddress.port());
            this.health = member::problem;
        }
        DatadirCleanupManager hourlyPurge = new DatadirCleanupManager(data.toFile(), data.toFile(), SNAPSHOTS_KEPT, 1);
        hourlyPurge.start();
        resources.add(hourlyPurge::shutdown);
    }

    /**
     * Returns once the server is serving. The ensemble lists the client port of every member, or is empty for a
     * standalone server.
     */
    public static EmbeddedZooKeeper start(
            Path dataDirectory, ListenAddress listenAddress, List<HostAndPort> ensemble, Security security) {
        return Resources.start(
                resources -> new EmbeddedZooKeeper(resources, dataDirectory, listenAddress, ensemble, security));
    }

    /** Adds this server to the process's health checks, until the result is closed. */
    public AutoCloseable reportTo(Health process) {
        return process.watch(health);
    }

    public String address() {
        return address;
    }

    @Override
    public void close() {
        resources.close();
    }
}

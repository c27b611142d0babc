package io.almagest.cluster.catalog;

import com.google.common.net.HostAndPort;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.DataDirectory;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.BooleanSupplier;
import org.apache.zookeeper.server.DatadirCleanupManager;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;
import org.apache.zookeeper.server.persistence.FileTxnSnapLog;
import org.apache.zookeeper.util.ServiceUtils;

/** A real ZooKeeper server in this process, alone or as one member of an ensemble. */
public final class EmbeddedZooKeeper implements AutoCloseable {
    private static final int TICK_MILLIS = 1000;
    private static final int CONNECTIONS_PER_HOST = 200;
    private static final int SNAPSHOTS_KEPT = 3;

    static {
        ServiceUtils.setSystemExitProcedure(ServiceUtils.LOG_ONLY);
        System.getProperties().putIfAbsent("zookeeper.maxCnxns", "10000");
    }

    private final Resources resources;
    private final String address;
    private final BooleanSupplier serving;

    private EmbeddedZooKeeper(
            Resources resources, Path dataDirectory, Endpoint endpoint, List<HostAndPort> ensemble, Security security) {
        this.resources = resources;
        // Members without the catalog could outvote one that has it, so a lone server's directory joins no ensemble.
        Path data = resources
                .add(DataDirectory.open(dataDirectory, ensemble.isEmpty() ? "zookeeper" : "zookeeper --ensemble"))
                .resolve("data");
        ZooKeeperTls.prepareServer(security);
        if (ensemble.isEmpty()) {
            ServerCnxnFactory listener = startAlone(data.toFile(), endpoint, security.isOn());
            this.address = endpoint.advertise(listener.getLocalPort());
            this.serving = listener.getZooKeeperServer()::isRunning;
        } else {
            Properties common = new Properties();
            common.putAll(Map.of("tickTime", "" + TICK_MILLIS, "maxClientCnxns", "" + CONNECTIONS_PER_HOST));
            EnsembleMember member = resources.add(new EnsembleMember());
            member.start(data, endpoint, ensemble, common, security.isOn());
            this.address = endpoint.advertise(endpoint.port());
            this.serving = member::isServing;
        }
        DatadirCleanupManager hourlyPurge = new DatadirCleanupManager(data.toFile(), data.toFile(), SNAPSHOTS_KEPT, 1);
        hourlyPurge.start();
        resources.add(hourlyPurge::shutdown);
    }

    /** Returns once it serves. The ensemble lists the client port of every member, or is empty for a lone server. */
    public static EmbeddedZooKeeper start(
            Path dataDirectory, Endpoint endpoint, List<HostAndPort> ensemble, Security security) {
        return Resources.start(
                resources -> new EmbeddedZooKeeper(resources, dataDirectory, endpoint, ensemble, security));
    }

    private ServerCnxnFactory startAlone(File data, Endpoint endpoint, boolean tls) {
        try {
            FileTxnSnapLog files = new FileTxnSnapLog(data, data);
            resources.add(files::close);
            ServerCnxnFactory listener = ServerCnxnFactory.createFactory();
            ZooKeeperServer server = new ZooKeeperServer(files, TICK_MILLIS, "");
            resources.add(listener::shutdown);
            listener.configure(endpoint.socketAddress(), CONNECTIONS_PER_HOST, -1, tls);
            listener.startup(server);
            return listener;
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        } catch (java.net.SocketException e) {
            throw StartupException.cannotListen(endpoint.bindHost(), endpoint.port(), "--port", e);
        } catch (IOException e) {
            throw new StartupException("cannot load ZooKeeper's data in " + data + " (" + e + ")", e);
        }
    }

    /** False while it is not among a majority. */
    public boolean isServing() {
        return serving.getAsBoolean();
    }

    public String address() {
        return address;
    }

    @Override
    public void close() {
        resources.close();
    }
}

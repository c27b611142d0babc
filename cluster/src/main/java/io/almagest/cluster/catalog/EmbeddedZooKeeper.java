package io.almagest.cluster.catalog;

import io.almagest.cluster.server.DataDirectory;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.zookeeper.server.DatadirCleanupManager;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;
import org.apache.zookeeper.server.persistence.FileTxnSnapLog;
import org.apache.zookeeper.util.ServiceUtils;

/** A real ZooKeeper server of one member, in this process. */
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

    private EmbeddedZooKeeper(Resources resources, Path dataDirectory, Endpoint endpoint) {
        this.resources = resources;
        File data = resources
                .add(DataDirectory.open(dataDirectory, "zookeeper"))
                .resolve("data")
                .toFile();
        try {
            FileTxnSnapLog files = new FileTxnSnapLog(data, data);
            resources.add(files::close);
            ServerCnxnFactory listener = listen(endpoint);
            resources.add(listener::shutdown);
            listener.startup(new ZooKeeperServer(files, TICK_MILLIS, ""));
            this.address = endpoint.advertise(listener.getLocalPort());
        } catch (IOException e) {
            throw new StartupException("cannot load ZooKeeper's data in " + data + " (" + e + ")", e);
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        }
        DatadirCleanupManager hourlyPurge = new DatadirCleanupManager(data, data, SNAPSHOTS_KEPT, 1);
        hourlyPurge.start();
        resources.add(hourlyPurge::shutdown);
    }

    public static EmbeddedZooKeeper start(Path dataDirectory, Endpoint endpoint) {
        return Resources.start(resources -> new EmbeddedZooKeeper(resources, dataDirectory, endpoint));
    }

    private static ServerCnxnFactory listen(Endpoint endpoint) {
        try {
            return ServerCnxnFactory.createFactory(endpoint.socketAddress(), CONNECTIONS_PER_HOST);
        } catch (IOException e) {
            throw StartupException.cannotListen(endpoint.bindHost(), endpoint.port(), "--port", e);
        }
    }

    public String address() {
        return address;
    }

    @Override
    public void close() {
        resources.close();
    }
}

package io.almagest.rig;

import java.nio.file.Path;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;

/**
 * Server processes on free loopback ports, with their data under one directory. After {@link #kill} or {@link #terminate}
 * the cluster can be started again on the same data. For one thread, except {@link #running}.
 */
public final class ProcessCluster implements AutoCloseable {
    private final Path directory;
    private final JvmCommand jvm;

    /** Newest first, which is the order to stop them in: a server depends only on those started before it. */
    private final Deque<ServerProcess> servers = new ConcurrentLinkedDeque<>();

    public ProcessCluster(Path directory, JvmCommand jvm) {
        this.directory = directory;
        this.jvm = jvm;
    }

    /**
     * Starts ZooKeeper, the shard nodes and a coordinator, one after another, and returns the coordinator's address.
     *
     * @param nodeFlags further JVM flags for the shard nodes only
     */
    public String start(int nodes, List<String> nodeFlags) {
        String zooKeeper = startServer(jvm, ServerArguments.zooKeeper(directory.resolve("zookeeper")));
        for (int node = 0; node < nodes; node++) {
            startServer(
                    jvm.withFlags(nodeFlags), ServerArguments.shardNode(zooKeeper, directory.resolve("node-" + node)));
        }
        return startServer(jvm, ServerArguments.coordinator(zooKeeper));
    }

    /** Starts one standalone server with these further JVM flags, and returns its address. */
    public String startStandalone(List<String> flags) {
        return startServer(jvm.withFlags(flags), ServerArguments.standalone(directory.resolve("standalone")));
    }

    private String startServer(JvmCommand command, ServerArguments arguments) {
        ServerProcess server = ServerProcess.start(command, arguments.onFreePorts());
        servers.push(server);
        return server.address();
    }

    /** The servers that have been started and not stopped, including one that is not ready yet. Safe for any thread. */
    public List<ServerProcess> running() {
        return List.copyOf(servers);
    }

    /** Kills all the servers at once. */
    public void kill() {
        ServerProcess.killAll(servers);
        servers.clear();
    }

    /** Shuts the servers down cleanly, one after another. */
    public void terminate() {
        while (!servers.isEmpty()) {
            servers.pop().terminate();
        }
    }

    /** Kills the servers, and leaves their data. */
    @Override
    public void close() {
        kill();
    }
}

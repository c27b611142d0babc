package io.almagest.faults.rig;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Hosts on a bridge, in namespaces below this process's own. The clients are on the bridge, and reach every host. */
public final class Network implements AutoCloseable {
    /** Frames to this address go nowhere, so a cut link is silent, as a real one is. */
    private static final String NOBODY = "02:00:00:00:00:ff";

    private final Set<List<Integer>> cuts = new HashSet<>();
    private int hosts;

    Network() {
        checkIsolated();
        Shell.run("mount", "-t", "tmpfs", "tmpfs", "/run");
        Shell.run("ip", "link", "set", "lo", "up");
        Shell.run("ip", "link", "add", "bridge0", "address", "02:00:00:00:00:01", "type", "bridge");
        Shell.run("ip", "address", "add", "10.77.0.1/24", "dev", "bridge0");
        Shell.run("ip", "link", "set", "bridge0", "up");
    }

    private static void checkIsolated() {
        if (ProcessHandle.current().pid() != 1) {
            throw new IllegalStateException(
                    "fault tests must run in namespaces of their own; start them with bin/faults");
        }
    }

    /** Returns its number. */
    int addHost() {
        int host = 10 + hosts++;
        Shell.run("ip", "netns", "add", namespace(host));
        Shell.run("ip", "link", "add", "port" + host, "type", "veth", "peer", "name", "eth0", "netns", namespace(host));
        Shell.run("ip", "link", "set", "port" + host, "master", "bridge0", "up");
        Shell.run("ip", "-n", namespace(host), "address", "add", address(host) + "/24", "dev", "eth0");
        Shell.run("ip", "-n", namespace(host), "link", "set", "eth0", "up");
        Shell.run("ip", "-n", namespace(host), "link", "set", "lo", "up");
        return host;
    }

    static String namespace(int host) {
        return "host" + host;
    }

    static String address(int host) {
        return "10.77.0." + host;
    }

    /** Drops all that passes between a server and these others, both ways. */
    public void cut(Server server, List<Server> others) {
        for (Server other : others) {
            for (List<Integer> way : List.of(List.of(server.host, other.host), List.of(other.host, server.host))) {
                if (other != server && cuts.add(way)) {
                    Shell.run(
                            "ip",
                            "-n",
                            namespace(way.get(0)),
                            "neigh",
                            "replace",
                            address(way.get(1)),
                            "lladdr",
                            NOBODY,
                            "dev",
                            "eth0",
                            "nud",
                            "permanent");
                }
            }
        }
    }

    public void heal() {
        cuts.forEach(way ->
                Shell.run("ip", "-n", namespace(way.get(0)), "neigh", "del", address(way.get(1)), "dev", "eth0"));
        cuts.clear();
    }

    @Override
    public void close() {
        for (int host = 10; host < 10 + hosts; host++) {
            Shell.run("ip", "link", "del", "port" + host);
            Shell.run("ip", "netns", "del", namespace(host));
        }
        Shell.run("ip", "link", "del", "bridge0");
    }
}

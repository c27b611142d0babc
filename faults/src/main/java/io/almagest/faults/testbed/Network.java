package io.almagest.faults.testbed;

import io.almagest.rig.ExternalCommand;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Hosts on a bridge, in namespaces below this process's own. The clients are on the bridge, and are never cut off. Each
 * network has its own bridge and subnet, so the hosts of one cannot reach those of another.
 */
public final class Network implements AutoCloseable {
    /** No host has this MAC address, so a cut link drops packets silently, as a real partition does. */
    private static final String BLACKHOLE_MAC = "02:00:00:00:00:ff";

    private static final AtomicInteger NETWORKS = new AtomicInteger();

    private record Link(Host from, Host to) {}

    private final int subnet = NETWORKS.getAndIncrement() % 256;
    private final String bridge = "bridge" + subnet;
    private final List<Host> hosts = new ArrayList<>();
    private final Set<Link> cuts = new HashSet<>();

    Network() {
        ExternalCommand.run("ip", "link", "add", bridge, "address", "02:00:00:00:00:01", "type", "bridge");
        ExternalCommand.run("ip", "address", "add", address(1) + "/16", "dev", bridge);
        ExternalCommand.run("ip", "link", "set", bridge, "up");
    }

    /** Sets up this process's own namespaces. Call once, before any network or server is created. */
    public static void prepare() {
        if (ProcessHandle.current().pid() != 1) {
            throw new IllegalStateException(
                    "fault tests must run in namespaces of their own; start them with bin/faults");
        }
        ExternalCommand.run("mount", "-t", "tmpfs", "tmpfs", "/run");
        ExternalCommand.run("ip", "link", "set", "lo", "up");
    }

    /** Adds a host with an IP address that no other host has had. */
    public Host addHost() {
        int number = 10 + hosts.size();
        String name = "host" + subnet + "-" + number;
        ExternalCommand.run("ip", "netns", "add", name);
        ExternalCommand.run("ip", "link", "add", name, "type", "veth", "peer", "name", "eth0", "netns", name);
        ExternalCommand.run("ip", "link", "set", name, "master", bridge, "up");
        ExternalCommand.run("ip", "-n", name, "address", "add", address(number) + "/16", "dev", "eth0");
        ExternalCommand.run("ip", "-n", name, "link", "set", "eth0", "up");
        ExternalCommand.run("ip", "-n", name, "link", "set", "lo", "up");
        Host host = new Host(name, address(number));
        hosts.add(host);
        return host;
    }

    private String address(int number) {
        return "10." + subnet + "." + number / 256 + "." + number % 256;
    }

    /** Partitions a server from these others: drops their packets in both directions, until {@link #heal}. */
    public void cut(Server server, List<Server> others) {
        for (Server other : others) {
            for (Link link : List.of(new Link(server.host(), other.host()), new Link(other.host(), server.host()))) {
                if (other != server && cuts.add(link)) {
                    ExternalCommand.run(
                            "ip",
                            "-n",
                            link.from.namespace(),
                            "neigh",
                            "replace",
                            link.to.address(),
                            "lladdr",
                            BLACKHOLE_MAC,
                            "dev",
                            "eth0",
                            "nud",
                            "permanent");
                }
            }
        }
    }

    public void heal() {
        cuts.forEach(link -> ExternalCommand.run(
                "ip", "-n", link.from.namespace(), "neigh", "del", link.to.address(), "dev", "eth0"));
        cuts.clear();
    }

    @Override
    public void close() {
        for (Host host : hosts) {
            ExternalCommand.run("ip", "link", "del", host.namespace());
            ExternalCommand.run("ip", "netns", "del", host.namespace());
        }
        ExternalCommand.run("ip", "link", "del", bridge);
    }
}

package io.almagest.cluster.server;

import com.google.common.net.HostAndPort;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import org.jspecify.annotations.Nullable;

/**
 * Where a server listens.
 *
 * @param advertisedHost the name that others reach it by, if that is not {@code bindHost}
 * @param port 0 picks a free one
 */
public record ListenAddress(String bindHost, @Nullable String advertisedHost, int port) {
    public static ListenAddress loopback(int port) {
        return new ListenAddress("127.0.0.1", null, port);
    }

    public ListenAddress withPort(int other) {
        return new ListenAddress(bindHost, advertisedHost, other);
    }

    public InetSocketAddress socketAddress() {
        try {
            return new InetSocketAddress(InetAddress.getAllByName(bindHost)[0], port);
        } catch (UnknownHostException e) {
            throw StartupException.cannotListen(bindHost, port, "--port", e);
        }
    }

    /** The host:port to give others, once the server has a port. */
    public String advertise(int boundPort) {
        return HostAndPort.fromParts(advertisedHost != null ? advertisedHost : reachableHost(), boundPort)
                .toString();
    }

    private String reachableHost() {
        if (!socketAddress().getAddress().isAnyLocalAddress()) {
            return bindHost;
        }
        try {
            return InetAddress.getLocalHost().getHostAddress();
        } catch (UnknownHostException e) {
            throw new StartupException("cannot tell this host's address; give it with --advertise", e);
        }
    }
}

package io.almagest.cli.server;

import io.almagest.cluster.http.Routes;
import java.util.function.BooleanSupplier;

/**
 * A server that has started.
 *
 * @param address the host:port that it serves on
 * @param routes what it adds to the HTTP port
 */
record Started(String address, BooleanSupplier healthy, Routes routes) {
    Started(String address, Routes routes) {
        this(address, () -> true, routes);
    }
}

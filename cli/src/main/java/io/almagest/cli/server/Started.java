package io.almagest.cli.server;

import io.almagest.cluster.http.Routes;

/**
 * A server that has started.
 *
 * @param address the host:port that it serves on
 * @param routes what it adds to the HTTP port
 */
record Started(String address, Routes routes) {}

package io.almagest.cluster.process;

import io.almagest.cluster.http.Routes;

/**
 * A server that has started.
 *
 * @param address the host:port that it serves on
 * @param routes what it adds to the HTTP port
 */
public record StartedServer(String address, Routes routes) {}

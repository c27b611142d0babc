package io.almagest.cluster.server;

import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.security.Security;

/** What all the servers of one process share. */
public record ServerContext(Security security, Metrics metrics, Health health, LocalNodes localNodes) {
    public ServerContext(Security security, Metrics metrics, Health health) {
        this(security, metrics, health, new LocalNodes());
    }
    /** A context with security off, and new metrics and health checks. */
    public static ServerContext insecure() {
        return new ServerContext(Security.OFF, new Metrics(), new Health());
    }
}

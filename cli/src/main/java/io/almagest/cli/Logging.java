package io.almagest.cli;

import org.slf4j.bridge.SLF4JBridgeHandler;

/** Quiet logs on standard error. A {@code -Dorg.slf4j.simpleLogger...} in JAVA_OPTS overrides any of this. */
final class Logging {
    private Logging() {}

    static void configure(boolean server) {
        set("defaultLogLevel", "warn");
        set("log.io.almagest", server ? "info" : "warn");
        set("showDateTime", "true");
        set("dateTimeFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
        set("showThreadName", "false");
        set("showShortLogName", "true");
        // These print a stack trace for each attempt to reconnect; our own session logs each change once.
        set("log.org.apache.zookeeper", "error");
        set("log.org.apache.zookeeper.ClientCnxnSocketNetty", "off");
        set("log.org.apache.zookeeper.server.NettyServerCnxnFactory", "off");
        set("log.org.apache.zookeeper.server.quorum.LearnerHandler", "off");
        set("log.org.apache.curator", "off");
        set("log.org.apache.ratis", "error");
        set("log.io.grpc", "error");
        set("log.org.eclipse.jetty", "error");
        // What these say of a damaged file comes again in the refusal.
        set("log.io.jhdf", "off");
        set("log.org.apache.parquet", "off");
        if (server) {
            // ZooKeeper prints the files that it purges, and a server's output is its "ready" line alone.
            System.setOut(System.err);
        }
        SLF4JBridgeHandler.removeHandlersForRootLogger();
        SLF4JBridgeHandler.install();
    }

    private static void set(String key, String value) {
        System.getProperties().putIfAbsent("org.slf4j.simpleLogger." + key, value);
    }
}

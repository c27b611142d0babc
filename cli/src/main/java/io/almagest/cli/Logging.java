package io.almagest.cli;

import org.slf4j.bridge.SLF4JBridgeHandler;

/**
 * Sets up quiet logging to standard error. A {@code -Dorg.slf4j.simpleLogger...} in JAVA_OPTS overrides any setting.
 */
final class Logging {
    private Logging() {}

    static void configure(boolean server) {
        set("defaultLogLevel", "warn");
        set("log.io.almagest", server ? "info" : "warn");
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
        // These log a corrupt file's error, which the command's own message repeats.
        set("log.io.jhdf", "off");
        set("log.org.apache.parquet", "off");
        if (server) {
            // Other commands seldom log, and loading a date format would slow their start.
            set("showDateTime", "true");
            set("dateTimeFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
            // ZooKeeper prints the files that it purges, but a server's standard output must be only its "ready" line.
            System.setOut(System.err);
        }
        SLF4JBridgeHandler.removeHandlersForRootLogger();
        SLF4JBridgeHandler.install();
    }

    private static void set(String key, String value) {
        System.getProperties().putIfAbsent("org.slf4j.simpleLogger." + key, value);
    }
}

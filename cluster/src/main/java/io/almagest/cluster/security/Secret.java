package io.almagest.cluster.security;

import java.util.Locale;

/** The secrets that a server may be given, each as a file of one directory or as an environment variable. */
public enum Secret {
    AUTHORITY("ca.crt"),
    CERTIFICATE("tls.crt"),
    PRIVATE_KEY("tls.key"),
    PUBLIC_CERTIFICATE("public.crt"),
    PUBLIC_PRIVATE_KEY("public.key"),
    ZOOKEEPER_PASSWORDS("zookeeper.passwords"),
    READ_WRITE_KEYS("read-write.keys"),
    READ_ONLY_KEYS("read-only.keys"),
    METRICS_KEYS("metrics.keys");

    private final String fileName;

    Secret(String fileName) {
        this.fileName = fileName;
    }

    public String fileName() {
        return fileName;
    }

    String variable() {
        return "ALMAGEST_" + fileName.toUpperCase(Locale.ROOT).replaceAll("\\W", "_");
    }
}

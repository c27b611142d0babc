package io.almagest.faults.testbed;

/** A network namespace with one IP address. Its name is also that of its port on the bridge. */
public record Host(String namespace, String address) {}

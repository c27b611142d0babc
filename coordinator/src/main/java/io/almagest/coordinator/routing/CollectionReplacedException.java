package io.almagest.coordinator.routing;

/** The collection was dropped and recreated during a request, which must then start again from its name. */
public final class CollectionReplacedException extends RuntimeException {}

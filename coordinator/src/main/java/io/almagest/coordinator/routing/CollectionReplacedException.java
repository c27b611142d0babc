package io.almagest.coordinator.routing;

/** The collection was dropped and recreated during a request, which {@link Router#withRoute} then runs again. */
final class CollectionReplacedException extends RuntimeException {}

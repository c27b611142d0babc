/**
 * Routes reads and writes to the replicas of a collection's shards, with watermarks, read barriers and failover. It
 * works from the cached cluster state, and asks ZooKeeper again only when that fails.
 */
package io.almagest.coordinator.routing;

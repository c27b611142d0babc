/**
 * From a collection's name to the nodes that hold its shards. It works from the last known cluster state, and asks
 * ZooKeeper again only when that fails.
 */
package io.almagest.coordinator.routing;

/**
 * The cluster's state in ZooKeeper: collections, their large settings, live nodes and the controller. Servers work
 * from an immutable {@code ClusterState} that a watch keeps fresh, so no search waits for ZooKeeper.
 */
package io.almagest.cluster.catalog;

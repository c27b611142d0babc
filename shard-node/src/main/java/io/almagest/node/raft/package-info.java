/**
 * Each shard as an Apache Ratis group. A write is acknowledged once it is synced to the group's log and applied.
 */
package io.almagest.node.raft;

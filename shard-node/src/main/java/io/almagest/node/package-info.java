/**
 * The shard node. A write goes from {@code service} through a Raft group in {@code raft} to a {@code shard}, which
 * keeps it in a {@code store} on disk and an index in memory; a search goes straight to the shard.
 */
package io.almagest.node;

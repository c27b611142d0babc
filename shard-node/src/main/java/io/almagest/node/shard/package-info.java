/**
 * One shard: its store and its index, kept in step. It knows nothing of Raft.
 */
package io.almagest.node.shard;

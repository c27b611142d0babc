/**
 * One shard: its store and its index, kept in step. It knows nothing of Raft or gRPC.
 */
package io.almagest.node.shard;

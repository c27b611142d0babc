/**
 * A shard's objects on disk, in RocksDB. The Raft log is its write-ahead log, so each write records the log position
 * that it came from.
 */
package io.almagest.node.store;

/**
 * From protobuf messages to the index's types, and the limits on what a request may hold. Everything that takes a
 * user's data, over gRPC or from a file, checks it here.
 */
package io.almagest.cluster.wire;

/**
 * The coordinator, which is stateless. A call, whether gRPC or {@code http}, passes {@code admission} control and
 * enters at {@code service}. It is handled in {@code search}, {@code objects} or {@code control}, and reaches the shard
 * nodes through {@code routing}.
 */
package io.almagest.coordinator;

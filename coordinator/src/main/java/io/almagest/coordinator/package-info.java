/**
 * The coordinator, which keeps no state of its own. A call enters at {@code service}, is handled in {@code search},
 * {@code objects} or {@code control}, and reaches the shard nodes through {@code routing}.
 */
package io.almagest.coordinator;

/**
 * The coordinator, which keeps no state of its own. A call passes {@code admission}, also if it came by {@code http},
 * and enters at {@code service}. It is handled in {@code search}, {@code objects} or {@code control}, and reaches the shard nodes through {@code routing}.
 */
package io.almagest.coordinator;

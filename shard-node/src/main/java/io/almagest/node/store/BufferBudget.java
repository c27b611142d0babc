package io.almagest.node.store;

import io.almagest.cluster.server.Threads;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A limit on the write buffers of all a node's shards together. A writer that finds it exceeded flushes the largest,
 * on any shard, so an idle shard cannot keep the memory from a busy one. Safe for any thread.
 */
public final class BufferBudget {
    private final long limit;
    private final Map<Account, Long> bytesByAccount = new HashMap<>();
    private long total;

    public BufferBudget(long limit) {
        this.limit = limit;
    }

    /** Registers a buffer. Any thread may run its flush, even just after the account has been closed. */
    public Account open(Runnable flush) {
        return new Account(flush);
    }

    /** Flushes buffers until the rest are within the limit. Each is tried once, since one that is being merged frees nothing. */
    public void enforce() {
        Set<Account> tried = new HashSet<>();
        for (Optional<Account> next = takeLargestIfOver(tried); next.isPresent(); next = takeLargestIfOver(tried)) {
            tried.add(next.get());
            Threads.attempt("flush", next.get().flush);
        }
    }

    private synchronized Optional<Account> takeLargestIfOver(Set<Account> except) {
        if (total <= limit) {
            return Optional.empty();
        }
        Optional<Account> largest = bytesByAccount.entrySet().stream()
                .filter(account -> !except.contains(account.getKey()))
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey);
        largest.ifPresent(account -> update(account, 0));
        return largest;
    }

    private synchronized void update(Account account, long bytes) {
        Long before =
                bytes == 0 || account.closed ? bytesByAccount.remove(account) : bytesByAccount.put(account, bytes);
        total += bytesByAccount.getOrDefault(account, 0L) - (before == null ? 0 : before);
    }

    /** Tracks one buffer's size. */
    public final class Account implements AutoCloseable {
        private final Runnable flush;
        private volatile boolean closed;

        private Account(Runnable flush) {
            this.flush = flush;
        }

        public void set(long bytes) {
            update(this, bytes);
        }

        @Override
        public void close() {
            closed = true;
            set(0);
        }
    }
}

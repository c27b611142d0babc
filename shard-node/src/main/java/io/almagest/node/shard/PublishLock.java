package io.almagest.node.shard;

import io.almagest.cluster.server.Threads;
import io.grpc.Deadline;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** The lock on what a shard's readers see. Readers can wait under it for a write, or give up rather than wait at all. */
final class PublishLock {
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition published = lock.newCondition();

    /** Changes what readers see, and wakes those that wait. */
    void publish(Runnable change) {
        lock.lock();
        try {
            change.run();
            published.signalAll();
        } finally {
            lock.unlock();
        }
    }

    /** Reads once {@code isWorthWaiting} is false, or the deadline has passed. */
    <T> Optional<T> read(BooleanSupplier isWorthWaiting, Deadline wait, Supplier<Optional<T>> read) {
        lock.lock();
        try {
            while (isWorthWaiting.getAsBoolean() && !wait.isExpired()) {
                var unused = published.awaitNanos(wait.timeRemaining(TimeUnit.NANOSECONDS));
            }
            return read.get();
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        } finally {
            lock.unlock();
        }
    }

    /** Empty if another thread holds the lock. */
    <T> Optional<T> tryRead(Supplier<Optional<T>> read) {
        if (!lock.tryLock()) {
            return Optional.empty();
        }
        try {
            return read.get();
        } finally {
            lock.unlock();
        }
    }
}

package io.almagest.cluster.server;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts, pauses and stops the servers' threads. An interrupt always surfaces as a CancellationException. */
public final class Threads {
    private static final Logger LOG = LoggerFactory.getLogger(Threads.class);
    private static final Duration STOP_TIME = Duration.ofSeconds(30);

    private Threads() {}

    public static ThreadFactory named(String name) {
        return new ThreadFactoryBuilder()
                .setNameFormat(name + "-%d")
                .setDaemon(true)
                .build();
    }

    /** Interrupts an executor's tasks and waits for them, so that what they use can be closed next. */
    public static void stop(ExecutorService executor) {
        executor.shutdownNow();
        if (!Uninterruptibles.awaitTerminationUninterruptibly(executor, STOP_TIME)) {
            LOG.warn("Some threads had not stopped after {} s", STOP_TIME.toSeconds());
        }
    }

    /** Runs a task periodically on a thread of its own, until the result is closed. */
    public static AutoCloseable repeat(String name, Duration pause, Runnable task) {
        ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(named(name));
        var unused = thread.scheduleWithFixedDelay(
                () -> attempt(name, task), pause.toMillis(), pause.toMillis(), TimeUnit.MILLISECONDS);
        return () -> stop(thread);
    }

    /** Runs a task that will be retried later, so a failure is logged and not thrown. */
    public static void attempt(String name, Runnable task) {
        try {
            task.run();
        } catch (StatusRuntimeException | CancellationException | RejectedExecutionException e) {
            LOG.debug("The duty '{}' is put off", name, e);
        } catch (RuntimeException | Error e) {
            // An error that escaped would silently cancel the task's schedule.
            if (Thread.currentThread().isInterrupted()) {
                LOG.debug("The duty '{}' was stopped", name, e);
            } else {
                LOG.error("The duty '{}' failed", name, e);
            }
        }
    }

    public static void sleep(Duration time) {
        try {
            Thread.sleep(time.toMillis());
        } catch (InterruptedException e) {
            throw cancelled();
        }
    }

    /** Waits for a result, and rethrows an unchecked failure as it was. */
    public static <T> T await(Future<T> future) {
        try {
            return future.get();
        } catch (InterruptedException e) {
            throw cancelled();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e.getCause());
        }
    }

    public static <T> T take(BlockingQueue<T> queue) {
        try {
            return queue.take();
        } catch (InterruptedException e) {
            throw cancelled();
        }
    }

    /** Polls until a condition holds, and returns false if it did not in time. */
    public static boolean waitUntil(BooleanSupplier condition, Duration limit) {
        long end = System.nanoTime() + limit.toNanos();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - end > 0) {
                return false;
            }
            sleep(Duration.ofMillis(20));
        }
        return true;
    }

    public static void checkCancelled() {
        if (Thread.currentThread().isInterrupted()) {
            throw cancelled();
        }
    }

    /** Keeps the interrupt set, and returns the exception to throw for it. */
    public static CancellationException cancelled() {
        Thread.currentThread().interrupt();
        return new CancellationException("the call was cancelled, or the server is stopping");
    }
}

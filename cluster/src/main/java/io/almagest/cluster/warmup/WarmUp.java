package io.almagest.cluster.warmup;

import com.google.common.base.Stopwatch;
import com.google.common.util.concurrent.FutureCallback;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.common.util.concurrent.SettableFuture;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Channels;
import io.almagest.cluster.server.EventLoops;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.LocalNodes;
import io.almagest.cluster.server.Protocol;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.RpcServer;
import io.almagest.cluster.server.Threads;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
import io.grpc.ServerBuilder;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The resources and the time limit of a warm-up. For one thread. */
public final class WarmUp {
    /** Enough for the whole query path to leave the interpreter, and for C2 to compile the kernels. */
    private static final int SEARCHES = 2_000;

    private static final int CALLERS = 4;

    private static final Logger LOG = LoggerFactory.getLogger(WarmUp.class);

    private final Resources resources;
    private final Deadline deadline;
    private final int maxSearches;

    /** Each call must carry it, so that the servers here answer nobody else. */
    private final String secret = UUID.randomUUID().toString();

    private final SettableFuture<Boolean> done = SettableFuture.create();
    private final AtomicInteger begun = new AtomicInteger();
    private final AtomicInteger searches = new AtomicInteger();

    private WarmUp(Resources resources, Deadline deadline, int maxSearches) {
        this.maxSearches = maxSearches;
        this.resources = resources;
        this.deadline = deadline;
    }

    /** Runs a warm-up. A failure is only logged, since a cold server still serves. */
    public static void run(Duration limit, Consumer<WarmUp> steps) {
        run(limit, SEARCHES, steps);
    }

    /** Runs a warm-up of at most this many searches, and returns how many it made, or 0 if one failed. */
    public static int run(Duration limit, int maxSearches, Consumer<WarmUp> steps) {
        if (limit.isZero()) {
            return 0;
        }
        Stopwatch elapsed = Stopwatch.createStarted();
        try (Resources resources = new Resources()) {
            WarmUp warmUp = new WarmUp(resources, Deadline.after(limit.toNanos(), TimeUnit.NANOSECONDS), maxSearches);
            steps.accept(warmUp);
            LOG.info(
                    "Warmed up with {} searches in {} ms",
                    warmUp.searches,
                    elapsed.elapsed().toMillis());
            return warmUp.searches.get();
        } catch (RuntimeException e) {
            LOG.warn("The warm-up failed, so the first searches will be slow", e);
            return 0;
        }
    }

    /** Closes a resource when the warm-up ends. */
    public <T extends AutoCloseable> T add(T resource) {
        return resources.add(resource);
    }

    /** Serves on a free loopback port. The result opens a channel to that server from one of the {@link EventLoops}. */
    public IntFunction<ManagedChannel> serveOnLoopback(Consumer<ServerBuilder<?>> services) {
        RpcServer server = add(RpcServer.forMembers(ListenAddress.loopback(0), Security.OFF, guarded(services)));
        return loop -> closedAtEnd(Channels.to(secret, server.address(), Security.OFF, loop));
    }

    /** Serves within the process, as a standalone node does. */
    public IntFunction<ManagedChannel> serveInProcess(Consumer<ServerBuilder<?>> services) {
        LocalNodes nodes = new LocalNodes();
        add(nodes.serve(secret, guarded(services)));
        return loop -> closedAtEnd(nodes.channelTo(secret).orElseThrow());
    }

    private Consumer<ServerBuilder<?>> guarded(Consumer<ServerBuilder<?>> services) {
        return services.andThen(server -> server.intercept(Protocol.onlyFor(secret)));
    }

    private ManagedChannel closedAtEnd(ManagedChannel channel) {
        add(channel::shutdownNow);
        return channel;
    }

    /**
     * Makes searches, numbered from 1, until there have been enough or the time is up. Each is started by the end of another,
     * on the first event loop, since a thread that had to be woken would wait for a core behind the compilers.
     */
    public void repeat(IntFunction<ListenableFuture<?>> search) {
        for (int caller = 0; caller < CALLERS; caller++) {
            EventLoops.executor(0).execute(() -> next(search));
        }
        try {
            done.get(deadline.timeRemaining(TimeUnit.NANOSECONDS), TimeUnit.NANOSECONDS);
        } catch (TimeoutException e) {
            done.set(true);
        } catch (ExecutionException e) {
            throw new IllegalStateException(e.getCause());
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        }
    }

    private void next(IntFunction<ListenableFuture<?>> search) {
        int number = begun.incrementAndGet();
        if (number > maxSearches || done.isDone()) {
            return;
        }
        Futures.addCallback(
                search.apply(number),
                new FutureCallback<Object>() {
                    @Override
                    public void onSuccess(@Nullable Object result) {
                        if (searches.incrementAndGet() == maxSearches) {
                            done.set(true);
                        }
                        next(search);
                    }

                    @Override
                    public void onFailure(Throwable failure) {
                        done.setException(failure);
                    }
                },
                EventLoops.executor(0));
    }
}

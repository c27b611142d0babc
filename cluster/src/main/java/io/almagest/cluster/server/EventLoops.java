package io.almagest.cluster.server;

import com.google.common.collect.Streams;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.MultiThreadIoEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.Epoll;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollIoHandler;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.nio.NioIoHandler;
import io.grpc.netty.shaded.io.netty.channel.socket.nio.NioServerSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.socket.nio.NioSocketChannel;
import io.grpc.netty.shaded.io.netty.util.ResourceLeakDetector;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;

/**
 * The network threads of a process, which its gRPC servers and channels share. A call that goes on through a channel of the
 * loop that it arrived on never changes threads. Nothing may block on a loop.
 */
public final class EventLoops {
    /** Capped, since a coordinator may have a connection from each loop to each node. */
    public static final int COUNT = Math.min(16, Runtime.getRuntime().availableProcessors());

    private static final boolean EPOLL = Epoll.isAvailable();
    private static final EventLoopGroup GROUP = new MultiThreadIoEventLoopGroup(
            COUNT,
            new DefaultThreadFactory("network", true),
            EPOLL ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    private static final List<EventLoop> LOOPS =
            Streams.stream(GROUP).map(EventLoop.class::cast).toList();

    static {
        // By default Netty records a stack trace for one buffer in 128, which is 3% of a coordinator's time.
        if (System.getProperty("io.grpc.netty.shaded.io.netty.leakDetection.level") == null) {
            ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
        }
    }

    private EventLoops() {}

    /** The number of this thread's loop. Any other thread is given one, always the same. */
    public static int current() {
        for (int loop = 0; loop < COUNT; loop++) {
            if (LOOPS.get(loop).inEventLoop()) {
                return loop;
            }
        }
        return Math.floorMod(Thread.currentThread().hashCode(), COUNT);
    }

    public static boolean isOnLoop() {
        return LOOPS.get(current()).inEventLoop();
    }

    /** A task that a loop gives itself runs once it has handled the input that it is reading. */
    public static ScheduledExecutorService executor(int loop) {
        return LOOPS.get(loop);
    }

    static NettyServerBuilder useAll(NettyServerBuilder server) {
        return server.bossEventLoopGroup(LOOPS.get(0))
                .workerEventLoopGroup(GROUP)
                .channelType(EPOLL ? EpollServerSocketChannel.class : NioServerSocketChannel.class);
    }

    static NettyChannelBuilder use(int loop, NettyChannelBuilder channel) {
        return channel.eventLoopGroup(LOOPS.get(loop))
                .channelType(EPOLL ? EpollSocketChannel.class : NioSocketChannel.class);
    }
}

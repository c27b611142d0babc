package io.almagest.rig;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The arguments of the {@code almagest} command that start each kind of server. Immutable. */
public final class ServerArguments {
    private final List<String> arguments;

    private ServerArguments(List<String> arguments) {
        this.arguments = arguments;
    }

    public static ServerArguments zooKeeper(Path dataDirectory) {
        return command("zookeeper").with("--data-dir", dataDirectory);
    }

    public static ServerArguments shardNode(String zooKeeper, Path dataDirectory) {
        return command("shard-node").with("--zookeeper", zooKeeper, "--data-dir", dataDirectory);
    }

    public static ServerArguments coordinator(String zooKeeper) {
        return command("coordinator").with("--zookeeper", zooKeeper);
    }

    public static ServerArguments standalone(Path dataDirectory) {
        return command("standalone").with("--data-dir", dataDirectory);
    }

    private static ServerArguments command(String name) {
        return new ServerArguments(List.of(name));
    }

    /** Has the server listen on ports that the system chooses; {@link ServerProcess#address} reports the main one. */
    public ServerArguments onFreePorts() {
        return with("--port", 0);
    }

    /** Appends options and their values, each in its string form. */
    public ServerArguments with(Object... options) {
        return new ServerArguments(
                Stream.concat(arguments.stream(), Stream.of(options).map(Object::toString))
                        .toList());
    }

    List<String> toList() {
        return arguments;
    }
}

package io.almagest.deploy.containers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.dockerjava.api.DockerClient;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.Network;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.lifecycle.Startables;

/** ZooKeeper, three shard nodes and a coordinator, each in a container of the image that {@code Dockerfile} makes. */
final class Containers implements AutoCloseable {
    private static final List<String> NODES = List.of("node-1", "node-2", "node-3");

    private static final String IMAGE = "almagest-test";

    private final DockerClient docker = DockerClientFactory.instance().client();
    private final Network network = Network.newNetwork();
    private final Map<String, GenericContainer<?>> servers = new LinkedHashMap<>();

    Containers() throws IOException, InterruptedException {
        Process build = new ProcessBuilder(
                        "docker",
                        "build",
                        "--quiet",
                        "--build-arg",
                        "BASE_IMAGE",
                        "--file",
                        "Dockerfile",
                        "--tag",
                        IMAGE,
                        "..")
                .redirectErrorStream(true)
                .start();
        String log = new String(build.getInputStream().readAllBytes(), UTF_8);
        assertThat(build.waitFor()).as(log).isZero();

        add("zookeeper", "zookeeper");
        NODES.forEach(name -> add(name, "shard-node"));
        add("coordinator", "coordinator")
                .withExposedPorts(7150)
                .withCreateContainerCmdModifier(create -> create.getHostConfig()
                        .withPortBindings(com.github.dockerjava.api.model.PortBinding.parse("127.0.0.1::7150")));
        Startables.deepStart(servers.values()).join();
    }

    private GenericContainer<?> add(String name, String role) {
        GenericContainer<?> server = new GenericContainer<>(IMAGE)
                .withNetwork(network)
                .withNetworkAliases(name)
                .withEnv(
                        Map.of("ALMAGEST_ZOOKEEPER", "zookeeper:2181", "JAVA_OPTS", "-Xmx512m -XX:TieredStopAtLevel=1"))
                .withCommand(role, "--insecure", "--advertise", name)
                .waitingFor(Wait.forHealthcheck().withStartupTimeout(Duration.ofMinutes(2)));
        servers.put(name, server);
        return server;
    }

    String address() {
        return "127.0.0.1:" + servers.get("coordinator").getMappedPort(7150);
    }

    String run(String name, String... command) throws IOException, InterruptedException {
        return servers.get(name).execInContainer(command).getStdout().strip();
    }

    /** Each fault returns what mends it. */
    Runnable kill(String name) {
        docker.killContainerCmd(idOf(name)).exec();
        docker.waitContainerCmd(idOf(name)).start().awaitStatusCode();
        return () -> docker.startContainerCmd(idOf(name)).exec();
    }

    Runnable pause(String name) {
        docker.pauseContainerCmd(idOf(name)).exec();
        return () -> docker.unpauseContainerCmd(idOf(name)).exec();
    }

    Runnable disconnect(String name) {
        docker.disconnectFromNetworkCmd()
                .withNetworkId(network.getId())
                .withContainerId(idOf(name))
                .exec();
        return () -> docker.connectToNetworkCmd()
                .withNetworkId(network.getId())
                .withContainerId(idOf(name))
                .withContainerNetwork(new com.github.dockerjava.api.model.ContainerNetwork().withAliases(name))
                .exec();
    }

    private String idOf(String name) {
        return servers.get(name).getContainerId();
    }

    @Override
    public void close() {
        servers.values().forEach(GenericContainer::stop);
        network.close();
    }
}

package io.almagest.integration;

import static io.almagest.integration.SharedCluster.assertRefused;
import static io.almagest.integration.Web.assertError;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.almagest.cluster.security.Secret;
import io.almagest.cluster.security.Security;
import io.almagest.rig.JvmCommand;
import io.almagest.rig.ServerArguments;
import io.almagest.rig.ServerProcess;
import io.almagest.v1.ClusterServiceGrpc;
import io.almagest.v1.CollectionServiceGrpc;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.SearchServiceGrpc;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.TlsChannelCredentials;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.stub.ClientCalls;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.http.HttpClient;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** A secured cluster of real processes: three ZooKeepers, two shard nodes and a coordinator. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SecuredClusterTest {
    private final List<ServerProcess> servers = new ArrayList<>();
    private final List<Integer> httpPorts = new ArrayList<>();
    private Path directory;
    private Path secrets;
    private String coordinator;
    private int nextPort;

    @BeforeAll
    void start(@TempDir Path temporary) throws IOException {
        directory = temporary;
        secrets = directory.resolve("secrets");
        Run.of(Map.of(), "secrets", secrets).succeeded();
        nextPort = freePorts(24);
        String ensemble = IntStream.range(0, 3)
                .mapToObj(i -> "127.0.0.1:" + (nextPort + 4 * i))
                .collect(Collectors.joining(","));
        for (int i = 0; i < 3; i++) {
            start(ServerArguments.zooKeeper(directory.resolve("zookeeper-" + i)).with("--ensemble", ensemble));
        }
        for (int i = 0; i < 2; i++) {
            start(ServerArguments.shardNode(ensemble, directory.resolve("node-" + i)));
        }
        start(ServerArguments.coordinator(ensemble));
        for (ServerProcess server : servers) {
            coordinator = server.address();
        }
        run(
                        Secret.READ_WRITE_KEYS,
                        "import",
                        "words",
                        Files.writeString(directory.resolve("words.txt"), "kitten\nsitting\n"),
                        "--distance",
                        "levenshtein",
                        "--replicas",
                        2)
                .succeeded();
    }

    /** The first of some ports in a row, below those that the system hands out by itself. */
    private static int freePorts(int count) {
        return IntStream.iterate(21_000, first -> first + count)
                .limit(400)
                .filter(first -> IntStream.range(first, first + count)
                        .allMatch(port -> catchThrowable(
                                        () -> new ServerSocket(port, 1, InetAddress.getLoopbackAddress()).close())
                                == null))
                .findFirst()
                .orElseThrow();
    }

    private void start(ServerArguments arguments) {
        JvmCommand jvm = TestJvm.COMMAND
                .withFlags("-Dorg.slf4j.simpleLogger.log.io.almagest=trace")
                .withEnvironment("ALMAGEST_SECRETS", secrets.toString())
                .withEnvironment("ALMAGEST_PORT", "" + nextPort)
                .withStandardError(ProcessBuilder.Redirect.appendTo(
                        directory.resolve("log").toFile()));
        servers.add(ServerProcess.start(jvm, arguments));
        httpPorts.add(nextPort + 1);
        nextPort += 4;
    }

    @AfterAll
    void stopAndReadTheLogs() throws IOException {
        servers.forEach(ServerProcess::close);
        assertThat(Files.readString(directory.resolve("log")))
                .contains("HTTP is at https://")
                .doesNotContain(
                        key(Secret.READ_WRITE_KEYS),
                        key(Secret.READ_ONLY_KEYS),
                        key(Secret.METRICS_KEYS),
                        key(Secret.ZOOKEEPER_PASSWORDS),
                        key(Secret.PRIVATE_KEY).lines().toList().get(1));
    }

    private String key(Secret secret) throws IOException {
        return Files.readString(secrets.resolve(secret.fileName())).strip();
    }

    private Run run(Secret keys, Object... arguments) {
        return Run.of(
                Map.of(
                        "ALMAGEST_SERVER",
                        coordinator,
                        "ALMAGEST_CA",
                        secrets.resolve("ca.crt").toString(),
                        "ALMAGEST_API_KEY_FILE",
                        secrets.resolve(keys.fileName()).toString()),
                arguments);
    }

    /** Trusts the cluster, and shows the certificate in this directory, if any. */
    private SSLContext tls(Path identity) throws GeneralSecurityException {
        KeyManager[] own = identity == null
                ? null
                : new KeyManager[] {
                    Security.load(identity, Map.of()).members().orElseThrow().keyManager()
                };
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(
                own,
                new TrustManager[] {
                    Security.load(secrets, Map.of()).members().orElseThrow().trustManager()
                },
                null);
        return context;
    }

    private Web web(String scheme, int port) throws GeneralSecurityException {
        return new Web(
                scheme + "://127.0.0.1:" + port,
                HttpClient.newBuilder().sslContext(tls(null)).build(),
                Map.of());
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void noPortGivesAStrangerMoreThanHealth() throws Exception {
        Path foreign = directory.resolve("foreign");
        Run.of(Map.of(), "secrets", foreign).succeeded();
        List<Integer> ports = new ArrayList<>();
        for (ServerProcess server : servers) {
            ports.addAll(TcpPorts.listening(server.pid()));
        }
        assertThat(ports).hasSizeGreaterThanOrEqualTo(18).containsAll(httpPorts);

        for (int port : ports) {
            if (httpPorts.contains(port)) {
                assertOnlyHealthOverHttp(port);
                continue;
            }
            for (String greeting :
                    List.of("srvr\r\n", "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", "\0\0\0\55" + "\0".repeat(45))) {
                assertThat(talksInPlain(port, greeting))
                        .as("port %d talks without TLS", port)
                        .isFalse();
            }
            if (coordinator.endsWith(":" + port)) {
                assertOnlyHealthOverGrpc();
            } else {
                assertThat(admits(port, tls(null)))
                        .as("port %d admits no certificate", port)
                        .isFalse();
                assertThat(admits(port, tls(foreign)))
                        .as("port %d admits a foreign certificate", port)
                        .isFalse();
                assertThat(admits(port, tls(secrets)))
                        .as("port %d admits a member", port)
                        .isTrue();
            }
        }
    }

    private void assertOnlyHealthOverHttp(int port) throws GeneralSecurityException {
        for (String scheme : List.of("http", "https")) {
            Web stranger = web(scheme, port).with("Authorization", "Bearer a-key-that-nobody-made");
            assertThat(stranger.get("/health").body()).isEqualTo("SERVING\n");
            for (HttpResponse<String> reply : List.of(
                    web(scheme, port).get("/metrics"),
                    stranger.get("/metrics"),
                    stranger.get("/"),
                    stranger.call("CollectionService/List", "{}"))) {
                assertError(
                        reply,
                        scheme.equals("http") ? 403 : 401,
                        scheme.equals("http") ? "TLS_REQUIRED" : "KEY_REQUIRED");
            }
        }
    }

    private void assertOnlyHealthOverGrpc() throws IOException {
        ManagedChannel channel = Grpc.newChannelBuilder(
                        coordinator,
                        TlsChannelCredentials.newBuilder()
                                .trustManager(secrets.resolve("ca.crt").toFile())
                                .build())
                .build();
        try {
            assertThat(HealthGrpc.newBlockingStub(channel)
                            .check(HealthCheckRequest.getDefaultInstance())
                            .getStatus())
                    .isEqualTo(HealthCheckResponse.ServingStatus.SERVING);
            Stream.of(
                            ClusterServiceGrpc.getServiceDescriptor(),
                            CollectionServiceGrpc.getServiceDescriptor(),
                            ObjectServiceGrpc.getServiceDescriptor(),
                            SearchServiceGrpc.getServiceDescriptor(),
                            ServerReflectionGrpc.getServiceDescriptor())
                    .flatMap(service -> service.getMethods().stream())
                    .forEach(method ->
                            assertRefused(() -> callEmpty(channel, method), Status.Code.UNAUTHENTICATED, "API key"));
        } finally {
            channel.shutdownNow();
        }
    }

    private static <Q> void callEmpty(Channel channel, MethodDescriptor<Q, ?> method) {
        var unused = ClientCalls.blockingUnaryCall(
                channel, method, CallOptions.DEFAULT, method.parseRequest(InputStream.nullInputStream()));
    }

    private static boolean talksInPlain(int port, String greeting) throws IOException {
        int alert = 21;
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            socket.setSoTimeout(20_000);
            socket.getOutputStream().write(greeting.getBytes(UTF_8));
            int first = socket.getInputStream().read();
            return first != -1 && first != alert;
        } catch (SocketException reset) {
            return false;
        }
    }

    /** In TLS 1.2 a refusal fails the handshake itself, so none can be missed. */
    private static boolean admits(int port, SSLContext tls) throws IOException {
        try (SSLSocket socket =
                (SSLSocket) tls.getSocketFactory().createSocket(InetAddress.getLoopbackAddress(), port)) {
            SSLParameters parameters = socket.getSSLParameters();
            parameters.setProtocols(new String[] {"TLSv1.2"});
            parameters.setApplicationProtocols(new String[] {"h2"});
            socket.setSSLParameters(parameters);
            socket.setSoTimeout(20_000);
            socket.startHandshake();
            return true;
        } catch (SSLException | SocketException refused) {
            return false;
        }
    }

    @Test
    void aReadOnlyKeyReadsAndChangesNothing() throws Exception {
        Web reader = web("https", httpPorts.get(5)).with("Authorization", "Bearer " + key(Secret.READ_ONLY_KEYS));

        run(Secret.READ_ONLY_KEYS, "drop", "words").failed(1, "needs a read-write key");
        for (String write : List.of(
                "CollectionService/Create",
                "CollectionService/Update",
                "CollectionService/Delete",
                "CollectionService/Reindex",
                "ObjectService/Upsert",
                "ObjectService/Delete",
                "ClusterService/Drain")) {
            assertError(reader.call(write, "{}"), 403, "KEY_NOT_ALLOWED");
        }
        assertThat(reader.call("ObjectService/Count", "{'collection':'words'}").body())
                .contains("\"count\":\"2\"");
        assertThat(run(
                                Secret.READ_ONLY_KEYS,
                                "search",
                                "words",
                                "--query",
                                "mitten",
                                "-k",
                                1,
                                "--format",
                                "csv",
                                "--consistency",
                                "strong")
                        .succeeded())
                .contains("0,1,0,1");
    }

    @Test
    void aMetricsKeyReadsMetricsAlone() throws Exception {
        for (int port : httpPorts) {
            Web scraper = web("https", port).with("Authorization", "Bearer " + key(Secret.METRICS_KEYS));
            assertThat(scraper.get("/metrics").body()).contains("jvm_memory_used_bytes", "almagest_certificate_expiry");
            assertError(scraper.call("CollectionService/List", "{}"), 403, "KEY_NOT_ALLOWED");
        }
        run(Secret.METRICS_KEYS, "list").failed(1, "needs a read-only key");
    }

    @Test
    void aClientReadsAnAuthorityThatPowerShellSaved() throws IOException {
        Path saved = Files.writeString(
                directory.resolve("wide.crt"), "\uFEFF" + key(Secret.AUTHORITY), StandardCharsets.UTF_16LE);

        assertThat(run(Secret.READ_ONLY_KEYS, "list", "--ca", saved).succeeded())
                .contains("words");
    }

    @Test
    void aClientIsToldWhatItLacks() throws IOException {
        Run.of(Map.of(), "list", "--server", coordinator).failed(1, "--api-key-file");
        Run.of(Map.of("ALMAGEST_API_KEY", key(Secret.READ_ONLY_KEYS)), "list", "--server", coordinator)
                .failed(1, "--ca");
        run(Secret.ZOOKEEPER_PASSWORDS, "list").failed(1, "does not know that API key");
        run(Secret.READ_ONLY_KEYS, "list", "--ca", secrets.resolve("metrics.keys"))
                .failed(2, "no certificate");
    }

    @Test
    void nothingOpensOrIsOverwrittenByMistake() throws IOException {
        String before = key(Secret.PRIVATE_KEY);

        Run.of(Map.of(), "standalone", "--bind", "0.0.0.0", "--data-dir", directory.resolve("open"))
                .failed(2, "--secrets", "--insecure");
        Run.of(
                        Map.of(),
                        "zookeeper",
                        "--advertise",
                        "127.0.0.2",
                        "--ensemble",
                        "127.0.0.2",
                        "--data-dir",
                        directory.resolve("member"))
                .failed(2, "--bind");
        Run.of(Map.of(), "secrets", secrets).failed(2, "already has");
        Run.of(Map.of(), "secrets", secrets, "--if-missing").succeeded();
        assertThat(key(Secret.PRIVATE_KEY)).isEqualTo(before);
        assertThat(directory.resolve("open")).doesNotExist();
    }
}

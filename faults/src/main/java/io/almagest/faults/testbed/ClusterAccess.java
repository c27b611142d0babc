package io.almagest.faults.testbed;

import io.almagest.client.Almagest;
import io.almagest.client.Credentials;
import io.almagest.rig.ExternalCommand;
import io.almagest.rig.ServerArguments;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.TlsChannelCredentials;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** How servers and clients authenticate to a cluster: not at all, or with TLS and API keys. */
public sealed interface ClusterAccess {
    /** Adds the options that give a server this kind of access control. */
    ServerArguments configure(ServerArguments server);

    Almagest connect(String addresses) throws IOException;

    /** A raw channel, for calls that must bypass the Java client's retries and failover. */
    ManagedChannel channelTo(String address) throws IOException;

    record Open() implements ClusterAccess {
        @Override
        public ServerArguments configure(ServerArguments server) {
            return server.with("--insecure");
        }

        @Override
        public Almagest connect(String addresses) {
            return Almagest.connect(addresses);
        }

        @Override
        public ManagedChannel channelTo(String address) {
            return Grpc.newChannelBuilder(address, InsecureChannelCredentials.create())
                    .build();
        }
    }

    record Secured(Path secrets) implements ClusterAccess {
        /** Runs {@code almagest secrets}, to issue a certificate for the hosts that clients connect to. */
        static Secured create(Path secrets, List<String> hosts) {
            ExternalCommand.run(
                    ServerJvm.usingArchive().almagest(List.of("secrets", secrets, "--host", String.join(",", hosts))));
            return new Secured(secrets);
        }

        @Override
        public ServerArguments configure(ServerArguments server) {
            return server.with("--secrets", secrets);
        }

        @Override
        public Almagest connect(String addresses) throws IOException {
            return Almagest.connect(addresses, Credentials.apiKey(key()).trusting(secrets.resolve("ca.crt")));
        }

        @Override
        public ManagedChannel channelTo(String address) throws IOException {
            Metadata headers = new Metadata();
            headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + key());
            return Grpc.newChannelBuilder(
                            address,
                            TlsChannelCredentials.newBuilder()
                                    .trustManager(secrets.resolve("ca.crt").toFile())
                                    .build())
                    .intercept(MetadataUtils.newAttachHeadersInterceptor(headers))
                    .build();
        }

        private String key() throws IOException {
            return Files.readString(secrets.resolve("read-write.keys")).strip();
        }
    }
}

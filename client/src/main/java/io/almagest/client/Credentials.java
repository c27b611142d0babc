package io.almagest.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.ChannelCredentials;
import io.grpc.Grpc;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Metadata;
import io.grpc.TlsChannelCredentials;
import io.grpc.stub.MetadataUtils;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;

/**
 * An API key for a secured cluster, and the certificate authorities to trust. The key is only ever sent over TLS.
 * Immutable.
 */
public final class Credentials {
    private final String apiKey;
    private final ChannelCredentials transport;

    private Credentials(String apiKey, ChannelCredentials transport) {
        this.apiKey = apiKey;
        this.transport = transport;
    }

    /** Trusts the JDK's default certificate authorities. */
    public static Credentials apiKey(String key) {
        if (!key.strip().matches("[!-~]+")) {
            throw new IllegalArgumentException("an API key is one word of ASCII");
        }
        return new Credentials(key.strip(), TlsChannelCredentials.create());
    }

    /** Trusts only the authorities in this PEM file, such as the cluster's {@code ca.crt}. */
    public Credentials trusting(Path certificates) throws IOException {
        // PEM is ASCII, so strip the rest: a byte-order mark, or the zero bytes of the UTF-16 that PowerShell saves.
        byte[] pem = Files.readString(certificates, StandardCharsets.ISO_8859_1)
                .replaceAll("[^\\x01-\\x7F]", "")
                .getBytes(UTF_8);
        try {
            if (CertificateFactory.getInstance("X.509")
                    .generateCertificates(new ByteArrayInputStream(pem))
                    .isEmpty()) {
                throw new CertificateException("it is empty");
            }
        } catch (CertificateException e) {
            throw new IOException(certificates + " holds no certificate in PEM form", e);
        }
        return new Credentials(
                apiKey,
                TlsChannelCredentials.newBuilder()
                        .trustManager(new ByteArrayInputStream(pem))
                        .build());
    }

    ManagedChannelBuilder<?> channelTo(String target) {
        Metadata headers = new Metadata();
        headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + apiKey);
        return Grpc.newChannelBuilder(target, transport).intercept(MetadataUtils.newAttachHeadersInterceptor(headers));
    }
}

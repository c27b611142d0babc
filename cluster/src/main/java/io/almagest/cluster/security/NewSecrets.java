package io.almagest.cluster.security;

import com.google.common.net.InetAddresses;
import io.almagest.index.space.InvalidInputException;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Date;
import java.util.EnumMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.UUID;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/**
 * Generates the certificates, passwords and API keys of a secured cluster. The authority signs one certificate, and its
 * key is then thrown away.
 */
public final class NewSecrets {
    /** The longest that Apple's systems accept from a private authority is 825 days. */
    private static final Duration VALIDITY = Duration.ofDays(820);

    private static final Duration CLOCK_SKEW = Duration.ofDays(1);

    private final SecureRandom random = new SecureRandom();
    private final X500Name authorityName = new X500Name("CN=Almagest authority " + UUID.randomUUID());
    private final KeyPair authority = keyPair();
    private final Instant now;

    private NewSecrets(Instant now) throws GeneralSecurityException {
        this.now = now;
    }

    /** The text of each secret. Clients can reach the servers by these host names or addresses. */
    public static Map<Secret, String> make(Collection<String> hosts, Instant now) {
        try {
            return new NewSecrets(now).all(hosts);
        } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
            throw new IllegalStateException("this JDK cannot make a certificate", e);
        }
    }

    private Map<Secret, String> all(Collection<String> hosts)
            throws GeneralSecurityException, IOException, OperatorCreationException {
        KeyPair member = keyPair();
        X509v3CertificateBuilder root = certificate(authorityName, authority.getPublic())
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign));
        X509v3CertificateBuilder leaf = certificate(new X500Name("CN=Almagest server"), member.getPublic())
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(new KeyPurposeId[] {
                    KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth
                }))
                .addExtension(
                        Extension.subjectAlternativeName,
                        false,
                        new GeneralNames(hosts.stream().map(NewSecrets::nameOf).toArray(GeneralName[]::new)));
        return new EnumMap<>(Map.of(
                Secret.AUTHORITY, signed(root),
                Secret.CERTIFICATE, signed(leaf),
                Secret.PRIVATE_KEY, pem(new JcaPKCS8Generator(member.getPrivate(), null)),
                Secret.ZOOKEEPER_PASSWORDS, token(),
                Secret.READ_WRITE_KEYS, token(),
                Secret.READ_ONLY_KEYS, token(),
                Secret.METRICS_KEYS, token()));
    }

    private static GeneralName nameOf(String host) {
        if (InetAddresses.isInetAddress(host)) {
            return new GeneralName(GeneralName.iPAddress, host);
        }
        if (!host.matches("(\\*\\.)?[A-Za-z0-9][A-Za-z0-9.-]{0,252}")) {
            throw new InvalidInputException(
                    "'" + host + "' is not a host name or an IP address; give it without a port");
        }
        return new GeneralName(GeneralName.dNSName, host);
    }

    private X509v3CertificateBuilder certificate(X500Name subject, PublicKey key)
            throws GeneralSecurityException, IOException {
        JcaX509ExtensionUtils ids = new JcaX509ExtensionUtils();
        return new JcaX509v3CertificateBuilder(
                        authorityName,
                        new BigInteger(128, random),
                        Date.from(now.minus(CLOCK_SKEW)),
                        Date.from(now.plus(VALIDITY)),
                        subject,
                        key)
                .addExtension(Extension.subjectKeyIdentifier, false, ids.createSubjectKeyIdentifier(key))
                .addExtension(
                        Extension.authorityKeyIdentifier,
                        false,
                        ids.createAuthorityKeyIdentifier(authority.getPublic()));
    }

    private String signed(X509v3CertificateBuilder certificate) throws IOException, OperatorCreationException {
        return pem(certificate.build(new JcaContentSignerBuilder("SHA256withECDSA").build(authority.getPrivate())));
    }

    private static String pem(Object block) throws IOException {
        StringWriter text = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(text)) {
            writer.writeObject(block);
        }
        return text.toString();
    }

    private static KeyPair keyPair() throws GeneralSecurityException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(256);
        return generator.generateKeyPair();
    }

    private String token() {
        byte[] bytes = new byte[24];
        random.nextBytes(bytes);
        return HexFormat.of().formatHex(bytes) + "\n";
    }
}

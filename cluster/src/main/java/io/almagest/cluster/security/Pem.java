package io.almagest.cluster.security;

import java.io.IOException;
import java.io.StringReader;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.openssl.PEMEncryptedKeyPair;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;

/** Reads certificates and keys. A text may hold both, and a key may be in PKCS #1, PKCS #8 or SEC 1. */
final class Pem {
    private Pem() {}

    static List<X509Certificate> certificates(SecretText pem) {
        List<X509Certificate> certificates = new ArrayList<>();
        try {
            for (Object block : blocks(pem)) {
                if (block instanceof X509CertificateHolder certificate) {
                    certificates.add(new JcaX509CertificateConverter().getCertificate(certificate));
                }
            }
        } catch (CertificateException e) {
            throw pem.invalid("has a damaged certificate");
        }
        if (certificates.isEmpty()) {
            throw pem.invalid("holds no certificate in PEM form");
        }
        return certificates;
    }

    static PrivateKey privateKey(SecretText pem) {
        for (Object block : blocks(pem)) {
            if (block instanceof PEMEncryptedKeyPair || block instanceof PKCS8EncryptedPrivateKeyInfo) {
                throw pem.invalid("has a passphrase; remove it with 'openssl pkey'");
            }
            if ((block instanceof PEMKeyPair pair ? pair.getPrivateKeyInfo() : block) instanceof PrivateKeyInfo key) {
                try {
                    return new JcaPEMKeyConverter().getPrivateKey(key);
                } catch (IOException e) {
                    throw pem.invalid("has a private key that Java cannot use");
                }
            }
        }
        throw pem.invalid("holds no private key in PEM form");
    }

    /** The parser's own messages are dropped, since they may quote the key. */
    private static List<Object> blocks(SecretText pem) {
        String lines = pem.text().lines().map(String::strip).collect(Collectors.joining("\n"));
        try (PEMParser parser = new PEMParser(new StringReader(lines))) {
            List<Object> blocks = new ArrayList<>();
            for (Object block = parser.readObject(); block != null; block = parser.readObject()) {
                blocks.add(block);
            }
            return blocks;
        } catch (IOException | RuntimeException e) {
            throw pem.invalid("is damaged or cut short");
        }
    }
}

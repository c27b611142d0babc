package io.almagest.cluster.security;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509KeyManager;
import javax.net.ssl.X509TrustManager;

/** A certificate with its key, and the authority whose certificates make a peer a member of the cluster. Immutable. */
public final class Tls {
    private static final char[] NO_PASSWORD = {};

    private final List<X509Certificate> chain;
    private final X509KeyManager keyManager;
    private final X509TrustManager trustManager;
    private final SSLContext context;

    private Tls(SecretText certificate, SecretText privateKey, SecretText authority) {
        this.chain = Pem.certificates(certificate);
        PrivateKey key = Pem.privateKey(privateKey);
        try {
            chain.get(0).checkValidity();
        } catch (CertificateException e) {
            throw certificate.invalid(
                    "is valid only from " + chain.get(0).getNotBefore().toInstant() + " to " + expiry());
        }
        if (!arePair(key, chain.get(0).getPublicKey())) {
            throw privateKey.invalid("is not the RSA or EC key of the first certificate in " + certificate);
        }
        try {
            KeyStore own = emptyStore();
            own.setKeyEntry("own", key, NO_PASSWORD, chain.toArray(X509Certificate[]::new));
            KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            keys.init(own, NO_PASSWORD);
            this.keyManager = (X509KeyManager) keys.getKeyManagers()[0];
            this.trustManager = new MemberTrustManager(trustIn(Pem.certificates(authority)));
            this.context = SSLContext.getInstance("TLS");
            context.init(new KeyManager[] {keyManager}, new TrustManager[] {trustManager}, null);
        } catch (GeneralSecurityException | IOException e) {
            throw certificate.invalid("cannot be used (" + e.getMessage() + ")");
        }
    }

    /** The identity shown to clients, who may trust another authority than the cluster's. */
    static Tls forClients(SecretText certificate, SecretText privateKey) {
        return new Tls(certificate, privateKey, certificate);
    }

    /** The identity shown to other servers. Refuses a certificate that the other members would refuse. */
    static Tls forMembers(SecretText certificate, SecretText privateKey, SecretText authority) {
        Tls tls = new Tls(certificate, privateKey, authority);
        X509Certificate[] chain = tls.chain.toArray(X509Certificate[]::new);
        try {
            tls.trustManager.checkClientTrusted(chain, "UNKNOWN");
            tls.trustManager.checkServerTrusted(chain, "UNKNOWN");
        } catch (CertificateException e) {
            throw certificate.invalid("must be signed by " + authority + ", for both server and client use ("
                    + Throwables.getRootCause(e).getMessage() + ")");
        }
        return tls;
    }

    private static boolean arePair(PrivateKey key, PublicKey publicKey) {
        try {
            Signature signature =
                    Signature.getInstance(key.getAlgorithm().equals("RSA") ? "SHA256withRSA" : "SHA256withECDSA");
            signature.initSign(key);
            byte[] signed = signature.sign();
            signature.initVerify(publicKey);
            return signature.verify(signed);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    private static X509TrustManager trustIn(List<X509Certificate> authorities)
            throws GeneralSecurityException, IOException {
        KeyStore store = emptyStore();
        for (X509Certificate authority : authorities) {
            store.setCertificateEntry("authority-" + store.size(), authority);
        }
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        return (X509TrustManager) trust.getTrustManagers()[0];
    }

    private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        return store;
    }

    public X509KeyManager keyManager() {
        return keyManager;
    }

    public X509TrustManager trustManager() {
        return trustManager;
    }

    public SSLContext context() {
        return context;
    }

    public Instant expiry() {
        return chain.get(0).getNotAfter().toInstant();
    }
}

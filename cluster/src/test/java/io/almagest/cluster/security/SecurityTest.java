package io.almagest.cluster.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Sets;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Secrets as people save them, and the refusals of those that would not work. */
class SecurityTest {
    private static final Map<Secret, String> SECRETS = madeDaysAgo(0);
    private static final Map<Secret, String> FOREIGN = madeDaysAgo(0);

    @TempDir
    Path directory;

    private static Map<Secret, String> madeDaysAgo(int days) {
        return NewSecrets.make(List.of("localhost"), Instant.now().minus(Duration.ofDays(days)));
    }

    private Security load(Map<Secret, String> changes) throws IOException {
        for (Secret secret : Sets.union(SECRETS.keySet(), changes.keySet())) {
            Files.writeString(directory.resolve(secret.fileName()), changes.getOrDefault(secret, SECRETS.get(secret)));
        }
        return Security.load(directory, Map.of());
    }

    private static String bearer(Secret keys) {
        return "Bearer " + SECRETS.get(keys).strip();
    }

    @Test
    void eachKeyGrantsItsOwnAccess() throws IOException {
        Security security = load(Map.of());
        String basic =
                Base64.getEncoder().encodeToString(("anyone:" + SECRETS.get(Secret.READ_ONLY_KEYS)).getBytes(UTF_8));

        assertThat(security.accessOf(bearer(Secret.READ_WRITE_KEYS))).isEqualTo(Access.READ_WRITE);
        assertThat(security.accessOf(bearer(Secret.METRICS_KEYS))).isEqualTo(Access.METRICS);
        assertThat(security.accessOf("basic " + basic)).isEqualTo(Access.READ_ONLY);
        assertThat(Stream.of(
                        null, "", "Bearer", "Bearer ", "Basic !", "Basic Og==", bearer(Secret.ZOOKEEPER_PASSWORDS)))
                .allMatch(header -> security.accessOf(header) == Access.NONE);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void filesSavedOnWindowsRead(String encoding) throws IOException {
        for (Secret secret : SECRETS.keySet()) {
            String text = "\uFEFF# a note\n\n" + SECRETS.get(secret);
            Files.write(
                    directory.resolve(secret.fileName()),
                    text.replace("\n", " \r\n").getBytes(Charset.forName(encoding)));
        }

        assertThat(Security.load(directory, Map.of()).accessOf(bearer(Secret.READ_ONLY_KEYS)))
                .isEqualTo(Access.READ_ONLY);
    }

    @Test
    void theEnvironmentCanHoldThemAll() {
        Map<String, String> environment = new HashMap<>();
        SECRETS.forEach((secret, text) -> environment.put(secret.variable(), text));

        assertThat(Security.load(null, environment).isOn()).isTrue();
        assertThat(Security.load(null, Map.of()).isOn()).isFalse();
        environment.remove("ALMAGEST_TLS_KEY");
        assertThatThrownBy(() -> Security.load(null, environment))
                .hasMessageContainingAll("tls.key", "ALMAGEST_TLS_KEY");
        assertThatThrownBy(() -> Security.load(directory.resolve("misspelt"), Map.of()))
                .hasMessageContaining("misspelt");
    }

    @Test
    void aKeyMayBeInOpenSslsOlderForm() throws IOException {
        StringWriter older = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(older)) {
            writer.writeObject(new org.bouncycastle.jcajce.provider.asymmetric.ec.KeyFactorySpi.EC()
                    .generatePrivate(org.bouncycastle.asn1.pkcs.PrivateKeyInfo.getInstance(
                            Pem.privateKey(new SecretText("key", SECRETS.get(Secret.PRIVATE_KEY)))
                                    .getEncoded())));
        }

        assertThat(older.toString()).startsWith("-----BEGIN EC PRIVATE KEY");
        assertThat(load(Map.of(Secret.PRIVATE_KEY, older.toString())).isOn()).isTrue();
    }

    static Stream<Arguments> faults() {
        String key = SECRETS.get(Secret.PRIVATE_KEY);
        return Stream.of(
                Arguments.of(
                        Map.of(Secret.PRIVATE_KEY, FOREIGN.get(Secret.PRIVATE_KEY)),
                        "tls.key is not the RSA or EC key"),
                Arguments.of(Map.of(Secret.PRIVATE_KEY, key.substring(0, 80)), "tls.key is damaged"),
                Arguments.of(Map.of(Secret.CERTIFICATE, key), "tls.crt holds no certificate"),
                Arguments.of(Map.of(Secret.AUTHORITY, FOREIGN.get(Secret.AUTHORITY)), "tls.crt must be signed by"),
                Arguments.of(madeDaysAgo(1000), "tls.crt is valid only from"),
                Arguments.of(Map.of(Secret.PUBLIC_CERTIFICATE, FOREIGN.get(Secret.CERTIFICATE)), "needs public.key"),
                Arguments.of(Map.of(Secret.READ_ONLY_KEYS, "\nhunter2"), "line 2"),
                Arguments.of(
                        Map.of(Secret.READ_ONLY_KEYS, SECRETS.get(Secret.READ_WRITE_KEYS)),
                        "also among the read-only keys"),
                Arguments.of(Map.of(Secret.ZOOKEEPER_PASSWORDS, ""), "zookeeper.passwords is empty"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("faults")
    void aFaultIsNamedWithoutTheSecret(Map<Secret, String> changes, String cause) {
        String[] lines = changes.values().stream()
                .flatMap(String::lines)
                .filter(line -> !line.isEmpty())
                .toArray(String[]::new);

        assertThatThrownBy(() -> load(changes))
                .hasMessageContaining(cause)
                .hasNoCause()
                .satisfies(fault -> assertThat(lines).noneMatch(fault.getMessage()::contains));
    }
}

package io.almagest.cluster.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The keys that callers may present. Only their hashes are compared, so timing tells nothing of them. Immutable. */
final class ApiKeys {
    private final Map<HashCode, Access> granted = new HashMap<>();

    ApiKeys(Map<Access, SecretText> keys) {
        keys.forEach((access, text) -> text.tokens().forEach(key -> {
            Access other = granted.put(hash(key), access);
            if (other != null && other != access) {
                throw text.invalid("has a key that is also among the " + other.label() + " keys");
            }
        }));
    }

    boolean grantAny(Access access) {
        return granted.values().stream().anyMatch(level -> level.includes(access));
    }

    /**
     * The access that an Authorization header grants: a bearer token, or basic authentication with the key as password.
     */
    Access accessOf(String authorization) {
        List<String> words = Splitter.on(' ').omitEmptyStrings().splitToList(authorization);
        String key = switch (words.size() == 2 ? words.get(0).toLowerCase(Locale.ROOT) : "") {
            case "bearer" -> words.get(1);
            case "basic" -> password(words.get(1));
            default -> "";
        };
        return granted.getOrDefault(hash(key), Access.NONE);
    }

    private static String password(String encoded) {
        try {
            String nameAndPassword = new String(Base64.getDecoder().decode(encoded), UTF_8);
            return nameAndPassword.substring(nameAndPassword.indexOf(':') + 1).strip();
        } catch (IllegalArgumentException e) {
            return "";
        }
    }

    private static HashCode hash(String key) {
        return Hashing.sha256().hashString(key, UTF_8);
    }
}

package io.almagest.formats.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.google.common.collect.Maps;
import com.google.protobuf.ByteString;
import io.almagest.formats.input.RawRow;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DatumRules;
import io.almagest.model.Limits;
import io.almagest.model.Quoting;
import io.almagest.v1.Bits;
import io.almagest.v1.Centroid;
import io.almagest.v1.Members;
import io.almagest.v1.Signature;
import io.almagest.v1.Value;
import java.io.IOException;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;

/** Reads each kind of value from JSON. Each method starts at its part's first token and ends at its last. */
record JsonValueParser(JsonParser json, JsonTokenReader tokens) {
    private static final Map<String, Datum.Kind> KINDS_BY_KEY =
            Maps.uniqueIndex(List.of(Datum.Kind.values()), JsonValueParser::keyOf);

    private static String keyOf(Datum.Kind kind) {
        return switch (kind) {
            case VECTOR -> "vector";
            case TEXT -> "text";
            case SET -> "set";
            case BITS -> "bits";
            case SIGNATURE -> "signature";
        };
    }

    static boolean isKindKey(String key) {
        return KINDS_BY_KEY.containsKey(key);
    }

    /** Reads the value under a row's key, which is "value" or the name of a kind. */
    RawRow read(String key) throws IOException {
        Datum.Kind kind = KINDS_BY_KEY.get(key);
        return kind == null ? readWrapped() : read(kind);
    }

    private RawRow read(Datum.Kind kind) throws IOException {
        return switch (kind) {
            case VECTOR -> new RawRow("", null, tokens.vector(), Map.of());
            case TEXT -> rowOf(Value.newBuilder().setText(tokens.text("a string")));
            case SET -> rowOf(Value.newBuilder().setSet(set()));
            case BITS -> rowOf(Value.newBuilder().setBits(bits()));
            case SIGNATURE -> rowOf(Value.newBuilder().setSignature(signature()));
        };
    }

    private static RawRow rowOf(Value.Builder value) {
        return new RawRow("", null, new double[0], value.build(), Map.of());
    }

    private RawRow readWrapped() throws IOException {
        if (!json.hasToken(JsonToken.START_OBJECT)) {
            return read(json.hasToken(JsonToken.VALUE_STRING) ? Datum.Kind.TEXT : Datum.Kind.VECTOR);
        }
        String key = Objects.requireNonNullElse(json.nextFieldName(), "");
        Datum.Kind kind = key.equals("values") ? Datum.Kind.VECTOR : KINDS_BY_KEY.get(key);
        if (kind == null) {
            List<String> keys = KINDS_BY_KEY.keySet().stream()
                    .map(known -> '"' + known + '"')
                    .toList();
            throw tokens.error("a value must be one of " + String.join(", ", keys.subList(0, keys.size() - 1)) + " and "
                    + keys.get(keys.size() - 1));
        }
        json.nextToken();
        RawRow value = read(kind);
        json.nextToken();
        tokens.expect(JsonToken.END_OBJECT, "the end of the value");
        return value;
    }

    private interface FieldReader {
        void read() throws IOException;
    }

    /** Reads an object whose keys may come in any order, or be left out as protobuf's JSON leaves out zeros. */
    private void readObject(Map<String, FieldReader> readers) throws IOException {
        tokens.expect(JsonToken.START_OBJECT, "an object with " + new TreeSet<>(readers.keySet()));
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            FieldReader reader = readers.get(key);
            if (reader == null) {
                throw tokens.error(
                        "the key " + Quoting.quote(key) + " is not one of " + new TreeSet<>(readers.keySet()));
            }
            json.nextToken();
            reader.read();
        }
    }

    /** Reads an array, bare or as the one field of an object. */
    private void readArray(String key, int limit, FieldReader item) throws IOException {
        if (json.hasToken(JsonToken.START_OBJECT)) {
            readObject(Map.of(key, () -> readArray(key, limit, item)));
            return;
        }
        tokens.expect(JsonToken.START_ARRAY, "an array of " + key);
        long start = json.currentLocation().getCharOffset();
        for (int count = 1; json.nextToken() != JsonToken.END_ARRAY; count++) {
            if (count > limit || json.currentLocation().getCharOffset() - start > 16L * Limits.OBJECT_BYTES) {
                throw tokens.error("the value is over the limit of " + limit + " " + key + " or " + Limits.OBJECT_BYTES
                        + " bytes");
            }
            item.read();
        }
    }

    private Members.Builder set() throws IOException {
        Members.Builder set = Members.newBuilder();
        readArray(
                "members",
                DatumRules.MAX_MEMBERS,
                () -> set.addMembers(json.currentToken().isNumeric() ? json.getText() : tokens.text("a string")));
        return set;
    }

    private Bits.Builder bits() throws IOException {
        Bits.Builder bits = Bits.newBuilder();
        readObject(Map.of(
                "data",
                        () -> {
                            try {
                                bits.setData(ByteString.copyFrom(Base64.getDecoder()
                                        .decode(tokens.text("base64")
                                                .replace('-', '+')
                                                .replace('_', '/'))));
                            } catch (IllegalArgumentException e) {
                                throw tokens.error("the data is not base64");
                            }
                        },
                "length",
                        () -> {
                            tokens.expect(JsonToken.VALUE_NUMBER_INT, "the number of bits");
                            bits.setLength(json.getIntValue());
                        }));
        return bits;
    }

    private Signature.Builder signature() throws IOException {
        Signature.Builder signature = Signature.newBuilder();
        readArray("centroids", DatumRules.MAX_CENTROIDS, () -> {
            Centroid.Builder centroid = signature.addCentroidsBuilder();
            readObject(Map.of(
                    "weight", () -> centroid.setWeight((float) tokens.number()),
                    "values",
                            () -> Arrays.stream(tokens.vector())
                                    .forEach(number -> centroid.addValues((float) number))));
        });
        return signature;
    }
}

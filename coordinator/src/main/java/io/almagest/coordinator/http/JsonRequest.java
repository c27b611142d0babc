package io.almagest.coordinator.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ascii;
import com.google.common.base.Utf8;
import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import io.almagest.coordinator.admission.Admission;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Reads a request in protobuf JSON. Protobuf's parser is lenient with malformed text and builds a tree of all of it, so
 * a strict pass goes first, and charges for that tree's memory. For one thread.
 */
final class JsonRequest {
    /** The approximate heap size of a name or value in the parser's tree. */
    private static final int TOKEN_BYTES = 96;

    private static final int CHUNK_BYTES = 64 << 10;
    private static final int MAX_ERROR_LENGTH = 300;
    private static final int MAX_OVERFLOWS_TRACKED = 64;

    private final MemoryLimiter.Reservation reservation;

    /** The JSON path of each number that overflows float32, which protobuf's error leaves out. */
    private final Map<String, String> overflowPaths = new HashMap<>();

    private JsonRequest(MemoryLimiter.Reservation reservation) {
        this.reservation = reservation;
    }

    /** An empty body is an empty request. */
    static Message read(InputStream body, Message.Builder request, MemoryLimiter memory) throws IOException {
        try (MemoryLimiter.Reservation reservation = memory.newReservation()) {
            JsonRequest reader = new JsonRequest(reservation);
            String text = reader.text(body);
            if (!text.isBlank()) {
                reader.merge(text, request);
            }
            return request.build();
        }
    }

    private String text(InputStream body) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (byte[] chunk = body.readNBytes(CHUNK_BYTES); chunk.length > 0; chunk = body.readNBytes(CHUNK_BYTES)) {
            if (bytes.size() + chunk.length > Limits.MESSAGE_BYTES) {
                throw Admission.requestTooLarge();
            }
            reservation.chargeRequest(3L * chunk.length);
            bytes.writeBytes(chunk);
        }
        byte[] whole = bytes.toByteArray();
        if (!Utf8.isWellFormed(whole)) {
            throw new InvalidInputException("the body is not in UTF-8");
        }
        return new String(whole, UTF_8);
    }

    private void merge(String text, Message.Builder request) {
        try (JsonReader json = new JsonReader(new StringReader(text))) {
            json.setStrictness(Strictness.STRICT);
            check(json);
            // A strict reader refuses whatever follows the first value.
            var unused = json.peek();
        } catch (IOException e) {
            String error = String.valueOf(e.getMessage())
                    .lines()
                    .findFirst()
                    .orElse("")
                    .replaceFirst("^Use JsonReader.* to accept ", "");
            throw new InvalidInputException("the body is not JSON: " + truncated(error));
        }
        try {
            JsonFormat.parser().merge(text, request);
        } catch (InvalidProtocolBufferException e) {
            String error = String.valueOf(e.getMessage());
            String path = overflowPaths.get(error.substring(error.lastIndexOf(' ') + 1));
            throw new InvalidInputException(
                    "the body is not a valid " + request.getDescriptorForType().getName() + ": " + truncated(error)
                            + (path == null ? "" : " at " + truncated(path)));
        }
    }

    /** Validates one value and charges for it. {@link JsonReader}'s nesting limit bounds the recursion. */
    private void check(JsonReader json) throws IOException {
        reservation.chargeRequest(TOKEN_BYTES);
        switch (json.peek()) {
            case BEGIN_OBJECT -> checkObject(json);
            case BEGIN_ARRAY -> {
                json.beginArray();
                while (json.hasNext()) {
                    check(json);
                }
                json.endArray();
            }
            // The reader validates a string only if it is read, not if it is skipped.
            case STRING -> {
                var unused = json.nextString();
            }
            case NUMBER -> recordIfOverflows(json.nextString(), json);
            default -> json.skipValue();
        }
    }

    private void checkObject(JsonReader json) throws IOException {
        Set<String> names = new HashSet<>();
        json.beginObject();
        while (json.hasNext()) {
            String name = json.nextName();
            reservation.chargeRequest(2 * TOKEN_BYTES);

            if (!names.add(name)) {
                throw new InvalidInputException("the body has " + truncated(json.getPath()) + " twice");
            }
            check(json);
        }
        json.endObject();
    }

    private void recordIfOverflows(String number, JsonReader json) {
        if (overflowPaths.size() < MAX_OVERFLOWS_TRACKED && Float.isInfinite(Float.parseFloat(number))) {
            overflowPaths.putIfAbsent(number, json.getPreviousPath());
        }
    }

    private static String truncated(String text) {
        return Ascii.truncate(text, MAX_ERROR_LENGTH, "...");
    }
}

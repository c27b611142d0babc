package io.almagest.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.index.space.ValueSchema;
import io.almagest.v1.DataObject;
import io.almagest.v1.PayloadValue;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Checks that an object can be stored. Each check throws {@link InvalidInputException} with the cause. */
public final class ObjectValidator {
    private ObjectValidator() {}

    /** Returns the collection's schema, which the first object fixes. With no space, the value is checked against the schema alone. */
    public static ValueSchema check(DataObject object, @Nullable Space space, ValueSchema schema) {
        checkId(object.getId());
        Datum datum = Values.toDatum(object.getValue());
        if (space != null) {
            space.check(datum);
        }
        int payloadBytes = 0;
        for (Map.Entry<String, PayloadValue> field : object.getPayloadMap().entrySet()) {
            checkField(field.getKey(), field.getValue(), 0);
            payloadBytes +=
                    field.getKey().getBytes(UTF_8).length + field.getValue().getSerializedSize();
        }
        Limits.check("the payload's size in bytes", payloadBytes, 0, Limits.PAYLOAD_BYTES);
        Limits.check("the object's size in bytes", object.getSerializedSize(), 0, Limits.OBJECT_BYTES);
        return schema.admit(datum);
    }

    public static void checkId(String id) {
        Limits.check("the id's length in bytes", id.getBytes(UTF_8).length, 1, Limits.ID_BYTES);
    }

    private static void checkField(String name, PayloadValue value, int depth) {
        if (value.getKindCase() == PayloadValue.KindCase.KIND_NOT_SET) {
            throw badField(name, "has no value");
        }
        if (!Double.isFinite(value.getNumber())) {
            throw badField(name, "is " + value.getNumber() + "; numbers must be finite");
        }
        if (value.hasList() && depth == Limits.PAYLOAD_DEPTH) {
            throw badField(name, "nests lists more than " + Limits.PAYLOAD_DEPTH + " deep");
        }
        value.getList().getValuesList().forEach(member -> checkField(name, member, depth + 1));
    }

    private static InvalidInputException badField(String name, String fault) {
        return new InvalidInputException("the payload field " + Quoting.quote(name) + " " + fault);
    }
}

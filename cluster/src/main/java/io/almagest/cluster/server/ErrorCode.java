package io.almagest.cluster.server;

import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.rpc.BadRequest;
import com.google.rpc.ErrorInfo;
import io.almagest.index.space.InvalidInputException;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Every way that a call can fail. The names are stable: clients read them as the reason of an ErrorInfo. */
public enum ErrorCode {
    INVALID_INPUT(Status.Code.INVALID_ARGUMENT),
    NOT_JSON(Status.Code.INVALID_ARGUMENT),
    KEY_REQUIRED(Status.Code.UNAUTHENTICATED),
    KEY_NOT_ALLOWED(Status.Code.PERMISSION_DENIED),
    TLS_REQUIRED(Status.Code.PERMISSION_DENIED),
    FOREIGN_ORIGIN(Status.Code.PERMISSION_DENIED),
    WRONG_HTTP_METHOD(Status.Code.UNIMPLEMENTED),
    NO_SUCH_PATH(Status.Code.NOT_FOUND),
    NO_SUCH_COLLECTION(Status.Code.NOT_FOUND),
    NO_SUCH_OBJECT(Status.Code.NOT_FOUND),
    NO_SUCH_NODE(Status.Code.NOT_FOUND),
    COLLECTION_EXISTS(Status.Code.ALREADY_EXISTS),
    TOO_MANY_COLLECTIONS(Status.Code.FAILED_PRECONDITION),
    TOO_FEW_NODES(Status.Code.FAILED_PRECONDITION),
    TOO_MANY_REPLICAS(Status.Code.FAILED_PRECONDITION),
    MISSING_PLUGIN(Status.Code.FAILED_PRECONDITION),
    FALSE_GEOMETRY(Status.Code.FAILED_PRECONDITION),
    REQUEST_TOO_LARGE(Status.Code.OUT_OF_RANGE),
    REPLY_TOO_LARGE(Status.Code.OUT_OF_RANGE),
    OVERLOADED(Status.Code.RESOURCE_EXHAUSTED),

    SLOW_READER(Status.Code.ABORTED),
    SHARD_UNAVAILABLE(Status.Code.UNAVAILABLE),
    NO_SHARD_NODES(Status.Code.UNAVAILABLE),
    ZOOKEEPER_UNAVAILABLE(Status.Code.UNAVAILABLE),
    STOPPING(Status.Code.UNAVAILABLE),
    INTERNAL(Status.Code.INTERNAL);

    private static final Logger LOG = LoggerFactory.getLogger(ErrorCode.class);

    private final Status.Code code;

    ErrorCode(Status.Code code) {
        this.code = code;
    }

    public StatusRuntimeException because(String message) {
        return because(message, Map.of());
    }

    public StatusRuntimeException because(String message, Map<String, String> metadata) {
        return StatusProto.toStatusRuntimeException(status(message, metadata).build());
    }

    /** Whether an Almagest server gave this reason, as opposed to the network. */
    public boolean isReasonOf(StatusRuntimeException failure) {
        return reasonOf(failure.getStatus(), failure.getTrailers()).equals(Optional.of(name()));
    }

    /** The reason that an Almagest server gave, if one did. */
    public static Optional<String> reasonOf(Status status, @Nullable Metadata trailers) {
        try {
            for (Any detail :
                    StatusProto.fromStatusAndTrailers(status, trailers).getDetailsList()) {
                if (detail.is(ErrorInfo.class)) {
                    return Optional.of(detail.unpack(ErrorInfo.class).getReason());
                }
            }
            return Optional.empty();
        } catch (InvalidProtocolBufferException e) {
            return Optional.empty();
        }
    }

    /** Ends a call with a failure. */
    public static void close(ServerCall<?, ?> call, StatusRuntimeException failure) {
        call.close(failure.getStatus(), Objects.requireNonNullElseGet(failure.getTrailers(), Metadata::new));
    }

    private com.google.rpc.Status.Builder status(String message, Map<String, String> metadata) {
        return com.google.rpc.Status.newBuilder()
                .setCode(code.value())
                .setMessage(message)
                .addDetails(Any.pack(ErrorInfo.newBuilder()
                        .setDomain("almagest")
                        .setReason(name())
                        .putAllMetadata(metadata)
                        .build()));
    }

    /** Invalid input, with the path of the request's field that holds it. */
    public static StatusRuntimeException invalidField(String field, InvalidInputException invalid) {
        String message = String.valueOf(invalid.getMessage());
        return StatusProto.toStatusRuntimeException(INVALID_INPUT
                .status(message, Map.of())
                .addDetails(Any.pack(BadRequest.newBuilder()
                        .addFieldViolations(BadRequest.FieldViolation.newBuilder()
                                .setField(field)
                                .setDescription(message))
                        .build()))
                .build());
    }

    /** Maps what a service threw to the status for its caller. Only unexpected exceptions are logged. */
    public static StatusRuntimeException explain(Throwable thrown) {
        if (thrown instanceof StatusRuntimeException status) {
            return status;
        }
        if (thrown instanceof InvalidInputException) {
            return INVALID_INPUT.because(String.valueOf(thrown.getMessage()));
        }
        if (thrown instanceof CancellationException) {
            return STOPPING.because("the server is stopping");
        }
        LOG.error("A call failed unexpectedly", thrown);
        return INTERNAL.because(
                "unexpected " + thrown.getClass().getSimpleName() + "; the server's log has the details");
    }
}

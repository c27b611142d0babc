package io.almagest.cluster.http;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import com.google.rpc.BadRequest;
import com.google.rpc.ErrorInfo;
import io.almagest.cluster.server.ErrorCode;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.List;
import java.util.Map;

/** A failed call as HTTP sees it: the usual status for its gRPC code, and its {@code google.rpc.Status} as JSON. */
public final class HttpErrors {
    private static final Map<String, Integer> BY_REASON = Map.of(
            ErrorCode.WRONG_HTTP_METHOD.name(),
            405,
            ErrorCode.REQUEST_TOO_LARGE.name(),
            413,
            ErrorCode.NOT_JSON.name(),
            415);
    private static final JsonFormat.Printer PRINTER = JsonFormat.printer()
            .omittingInsignificantWhitespace()
            .usingTypeRegistry(JsonFormat.TypeRegistry.newBuilder()
                    .add(List.of(ErrorInfo.getDescriptor(), BadRequest.getDescriptor()))
                    .build());

    private HttpErrors() {}

    static int statusOf(StatusRuntimeException failure) {
        return ErrorCode.reasonOf(failure.getStatus(), failure.getTrailers())
                .map(BY_REASON::get)
                .orElseGet(() -> switch (failure.getStatus().getCode()) {
                    case INVALID_ARGUMENT, FAILED_PRECONDITION, OUT_OF_RANGE -> 400;
                    case UNAUTHENTICATED -> 401;
                    case PERMISSION_DENIED -> 403;
                    case NOT_FOUND -> 404;
                    case ALREADY_EXISTS, ABORTED -> 409;
                    case RESOURCE_EXHAUSTED -> 429;
                    case UNIMPLEMENTED -> 501;
                    case UNAVAILABLE, CANCELLED -> 503;
                    case DEADLINE_EXCEEDED -> 504;
                    case OK, UNKNOWN, INTERNAL, DATA_LOSS -> 500;
                });
    }

    /** One line: {@code {"error": …}}. */
    public static String json(StatusRuntimeException failure) throws InvalidProtocolBufferException {
        return "{\"error\":"
                + PRINTER.print(StatusProto.fromStatusAndTrailers(failure.getStatus(), failure.getTrailers())) + "}";
    }
}

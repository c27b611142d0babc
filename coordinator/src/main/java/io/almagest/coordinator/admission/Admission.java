package io.almagest.coordinator.admission;

import io.almagest.cluster.server.ApiKeyInterceptor;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.MetricsInterceptor;
import io.almagest.cluster.server.ServerContext;
import io.almagest.model.Limits;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerBuilder;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServerStreamTracer;
import io.grpc.ServiceDescriptor;
import io.grpc.StatusRuntimeException;
import io.grpc.health.v1.HealthGrpc;
import java.util.List;

/**
 * Admission control: the API key check, the memory limit and the search limit that a call passes before a service sees
 * it. gRPC and HTTP calls share these limits.
 */
public final class Admission {
    /** How many calls a coordinator works on at once. */
    public static final int MAX_CONCURRENT_CALLS = 512;

    private final SearchLimiter searchLimiter = new SearchLimiter(System::nanoTime);
    private final MemoryLimiter memory;
    private final ServerContext context;

    public Admission(MemoryLimiter memory, ServerContext context) {
        this.memory = memory;
        this.context = context;
    }

    public static StatusRuntimeException requestTooLarge() {
        return ErrorCode.REQUEST_TOO_LARGE.because(
                "the request is over the limit of " + (Limits.MESSAGE_BYTES >> 20) + " MiB; send less at a time");
    }

    /** Adds services to a server, behind the checks. The last interceptor runs first. */
    public void serve(List<ServerServiceDefinition> services, ServerBuilder<?> server) {
        services.forEach(service -> server.addService(withMemoryCharging(service)));
        server.addStreamTracerFactory(new ServerStreamTracer.Factory() {
                    @Override
                    public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
                        return new RequestMemoryTracer(
                                memory.newReservation(), !method.startsWith(HealthGrpc.SERVICE_NAME + "/"));
                    }
                })
                .intercept(searchLimiter)
                .intercept(new ServerInterceptor() {
                    @Override
                    public <Q, R> ServerCall.Listener<Q> interceptCall(
                            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
                        return RequestMemoryTracer.current().guard(call, headers, next);
                    }
                })
                .intercept(new ApiKeyInterceptor(context.security()))
                .intercept(new MetricsInterceptor(context.metrics()));
    }

    private static ServerServiceDefinition withMemoryCharging(ServerServiceDefinition service) {
        List<ServerMethodDefinition<?, ?>> methods = service.getMethods().stream()
                .<ServerMethodDefinition<?, ?>>map(Admission::withMemoryCharging)
                .toList();
        ServiceDescriptor.Builder descriptor = ServiceDescriptor.newBuilder(
                        service.getServiceDescriptor().getName())
                .setSchemaDescriptor(service.getServiceDescriptor().getSchemaDescriptor());
        methods.forEach(method -> descriptor.addMethod(method.getMethodDescriptor()));
        ServerServiceDefinition.Builder charging = ServerServiceDefinition.builder(descriptor.build());
        methods.forEach(charging::addMethod);
        return charging.build();
    }

    private static <Q, R> ServerMethodDefinition<Q, R> withMemoryCharging(ServerMethodDefinition<Q, R> definition) {
        MethodDescriptor<Q, R> method = definition.getMethodDescriptor();
        return ServerMethodDefinition.create(
                method.toBuilder()
                        .setRequestMarshaller(new MemoryChargingMarshaller<>(
                                (MethodDescriptor.PrototypeMarshaller<Q>) method.getRequestMarshaller()))
                        .build(),
                definition.getServerCallHandler());
    }
}

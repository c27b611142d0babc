package io.almagest.cluster.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.model.Quoting;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.function.Supplier;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** One HTTP request and its reply. For one thread. */
public final class Exchange {
    public static final String JSON = "application/json";

    private final Request request;
    private final Response response;

    Exchange(Request request, Response response) {
        this.request = request;
        this.response = response;
    }

    public String path() {
        return request.getHttpURI().getPath();
    }

    public @Nullable String header(String name) {
        return request.getHeaders().get(name);
    }

    public InputStream body() {
        return Content.Source.asInputStream(request);
    }

    /** Throws unless the request has this HTTP method. HEAD is accepted for GET. */
    public void requireMethod(String method) {
        if (!request.getMethod().equals(method)
                && !(method.equals("GET") && request.getMethod().equals("HEAD"))) {
            response.getHeaders().put("Allow", method);
            throw ErrorCode.WRONG_HTTP_METHOD.because(Quoting.quote(path()) + " takes only " + method);
        }
    }

    public StatusRuntimeException noSuchPath() {
        return ErrorCode.NO_SUCH_PATH.because("this server has nothing at " + Quoting.quote(path()));
    }

    /** Begins a reply of 200, which ends when the stream is closed. Writing blocks while the client is not reading. */
    public OutputStream reply(String contentType) {
        response.getHeaders().put("Content-Type", contentType);
        return Content.Sink.asOutputStream(response);
    }

    /**
     * Begins a streamed reply of 200. Unlike with {@link #reply(String)}, the client may pause for longer than the idle
     * timeout.
     */
    public OutputStream stream(String contentType) {
        response.getHeaders().put("Content-Type", contentType);
        StreamingConnector.PausableSocket socket = StreamingConnector.socketOf(request);
        return Content.Sink.asOutputStream((last, bytes, written) -> {
            socket.beginStreamWrite();
            response.write(last, bytes, Callback.from(socket::endStreamWrite, written));
        });
    }

    public void reply(int status, String contentType, byte[] content) throws IOException {
        response.setStatus(status);
        response.getHeaders().put("Content-Type", contentType);
        Content.Sink.write(response, true, ByteBuffer.wrap(content));
    }

    public void refuse(StatusRuntimeException failure) throws IOException {
        int status = HttpErrors.statusOf(failure);
        if (status == 401) {
            response.getHeaders()
                    .put("WWW-Authenticate", "Basic realm=\"Almagest: any name, and an API key as the password\"");
        } else if (status == 429) {
            response.getHeaders().put("Retry-After", "1");
        }
        reply(status, JSON, (HttpErrors.json(failure) + "\n").getBytes(UTF_8));
    }

    /**
     * Runs a blocking call, once the body has been read. If the client disconnects meanwhile, another thread runs
     * {@code cancel}.
     */
    public <T> T await(Supplier<T> blockingCall, Runnable cancel) {
        DisconnectDetector detector = new DisconnectDetector(request, cancel);
        try {
            return blockingCall.get();
        } finally {
            detector.close();
            if (detector.consumedPipelinedBytes()) {
                response.getHeaders().put("Connection", "close");
            }
        }
    }
}

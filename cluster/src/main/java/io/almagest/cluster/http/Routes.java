package io.almagest.cluster.http;

import java.io.IOException;

/**
 * What a server offers over HTTP beside health and metrics. Callers have passed the access check, with read access at
 * least.
 */
public interface Routes {
    Routes NONE = exchange -> {
        throw exchange.noSuchPath();
    };

    /** May block. A {@code StatusRuntimeException} that it throws before it has answered becomes the reply. */
    void serve(Exchange exchange) throws IOException;
}

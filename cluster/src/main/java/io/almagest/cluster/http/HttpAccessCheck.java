package io.almagest.cluster.http;

import com.google.common.net.InetAddresses;
import io.almagest.cluster.security.Access;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ApiKeyInterceptor;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.model.Quoting;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.eclipse.jetty.server.Request;

/**
 * Checks an HTTP request's TLS, host, origin and API key. The host and origin checks keep out other sites' pages in a
 * user's browser (DNS rebinding and cross-site request forgery).
 */
record HttpAccessCheck(Security security, Set<String> hosts) {
    /**
     * Headers that forbid other sites to frame or embed a reply, and this server's pages to load files from elsewhere.
     */
    static final Map<String, String> REPLY_HEADERS = Map.of(
            "Content-Security-Policy",
                    "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
            "Cross-Origin-Resource-Policy", "same-origin",
            "X-Content-Type-Options", "nosniff",
            "Cache-Control", "no-store");

    void check(Request request, Access needed) {
        if (security.isOn() && !request.isSecure()) {
            throw ErrorCode.TLS_REQUIRED.because("this server answers only /health in plain HTTP; use https://");
        }
        // DNS rebinding: a site can point its own name at this server, and is then its origin. TLS rules that out.
        String host = Request.getServerName(request).toLowerCase(Locale.ROOT);
        if (!security.isOn() && !InetAddresses.isUriInetAddress(host) && !hosts.contains(host)) {
            throw ErrorCode.FOREIGN_ORIGIN.because(
                    "this server is not known as " + Quoting.quote(host) + "; add that name with --http-hosts");
        }
        // A proxy in front may change the scheme and the host. Then only the browser knows whether the origin is the
        // same, and no page can forge its Sec-Fetch-Site.
        String origin = request.getHeaders().get("Origin");
        if (origin != null
                && !"same-origin".equals(request.getHeaders().get("Sec-Fetch-Site"))
                && !origin.replaceFirst("^https?://", "")
                        .equalsIgnoreCase(request.getHeaders().get("Host"))) {
            throw ErrorCode.FOREIGN_ORIGIN.because("pages from " + Quoting.quote(origin) + " may not use this server");
        }
        new ApiKeyInterceptor(security).require(request.getHeaders().get("Authorization"), needed);
    }
}

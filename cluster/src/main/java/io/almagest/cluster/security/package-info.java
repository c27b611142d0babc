/** A server's certificates, API keys and passwords. No message or {@code toString} here holds any part of a secret. */
package io.almagest.cluster.security;

/**
 * The Java client; start at {@link io.almagest.client.Almagest}. It takes and returns the messages of {@code
 * io.almagest.v1}, and a failure is a {@code StatusRuntimeException} whose description gives the cause.
 */
package io.almagest.client;

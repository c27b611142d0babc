/** The coordinator's HTTP side: every public RPC as JSON, and the console that uses them. */
package io.almagest.coordinator.http;

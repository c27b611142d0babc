/**
 * A whole cluster in one process, for {@code almagest standalone} and the demo.
 */
package io.almagest.standalone;

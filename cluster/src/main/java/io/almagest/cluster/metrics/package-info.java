/** What a process tells Prometheus. */
package io.almagest.cluster.metrics;

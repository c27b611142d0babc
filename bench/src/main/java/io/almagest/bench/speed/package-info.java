/**
 * Timed benchmarks. Every answer is checked, and every time is set beside a peer's from the same run.
 */
package io.almagest.bench.speed;

/**
 * Benchmarks, run by {@code bin/bench}. Each reports ratios to a baseline in the same run, since times do not carry over
 * between machines.
 */
package io.almagest.bench;

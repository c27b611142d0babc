/**
 * Timed benchmarks. Every answer is checked, and every time is compared with a baseline's from the same run.
 */
package io.almagest.bench.speed;

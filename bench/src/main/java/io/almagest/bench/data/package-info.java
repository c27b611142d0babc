/**
 * The benchmarks' data: generated from fixed seeds, or read from Debian's packages.
 */
package io.almagest.bench.data;

/**
 * What both servers need to warm up: as a process starts it runs searches of made-up data through a private copy of its query
 * path, so that the JIT compiler has done its first work before a client calls. They touch no stored data and no metric.
 */
package io.almagest.cluster.warmup;

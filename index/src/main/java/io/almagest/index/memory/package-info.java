/**
 * Arrays of 32-bit values, on the heap or in a memory-mapped file. A segment is a sequence of them, so the same code
 * searches both.
 */
package io.almagest.index.memory;

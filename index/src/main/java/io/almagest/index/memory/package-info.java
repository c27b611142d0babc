/**
 * Arrays of 32-bit words, on the heap or in a mapped file. A segment is a sequence of them, so the same code searches
 * both.
 */
package io.almagest.index.memory;

/**
 * Reads binary arrays of numbers: NumPy's .npy, MNIST's IDX, and TEXMEX's .fvecs, .bvecs and .ivecs. It also encodes
 * the .ivecs rows of a kNN graph.
 */
package io.almagest.formats.array;

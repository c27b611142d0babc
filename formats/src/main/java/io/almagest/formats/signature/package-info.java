/**
 * Reads NMSLIB's text files of feature signatures. Each signature is a list of weighted centroids.
 */
package io.almagest.formats.signature;

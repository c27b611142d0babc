/**
 * Reads one dataset of an HDF5 file as vectors, through jHDF. The default dataset follows the conventions of ann-
 * benchmarks.
 */
package io.almagest.formats.hdf5;

/**
 * The inner loops, in a SIMD and a scalar form. This is the only package that touches the Vector API.
 */
package io.almagest.index.kernel;

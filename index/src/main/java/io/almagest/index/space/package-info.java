/**
 * What a distance must provide to be searched exactly: its reference formula, its geometry and its rounding error.
 * The distances themselves are in the packages below.
 */
package io.almagest.index.space;

/**
 * Reads chemfp's FPS files of molecular fingerprints. Each fingerprint becomes a bit string.
 */
package io.almagest.formats.fps;

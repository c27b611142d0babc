/**
 * Reads plain text with one object on each line. A line is a text, a set of words or a bit string, as the distance
 * requires.
 */
package io.almagest.formats.text;

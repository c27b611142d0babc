/**
 * From a file to a collection. A file is read twice: once to check all of it, and once to store it, so that bad input
 * stores nothing.
 */
package io.almagest.cli.load;

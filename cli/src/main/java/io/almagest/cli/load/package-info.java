/**
 * Imports a file into a collection. The file is validated in full before any of it is stored, so that bad input stores
 * nothing.
 */
package io.almagest.cli.load;

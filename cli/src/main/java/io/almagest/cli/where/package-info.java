/**
 * Checks the payload fields of a {@code --where} filter against the data, and suggests corrections for unknown ones.
 */
package io.almagest.cli.where;

/**
 * The {@code almagest} command. Results go to standard output and everything else to standard error.
 */
package io.almagest.cli;

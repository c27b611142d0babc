/** The text form of filters, as {@code --where} takes them, and the check of their fields against the data. */
package io.almagest.cli.where;

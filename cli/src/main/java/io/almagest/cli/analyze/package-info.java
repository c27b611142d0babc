/** The command that estimates from a sample whether indexing will pay, for a collection or for a file. */
package io.almagest.cli.analyze;

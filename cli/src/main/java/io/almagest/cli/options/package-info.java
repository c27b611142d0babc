/**
 * Options that several commands share.
 */
package io.almagest.cli.options;

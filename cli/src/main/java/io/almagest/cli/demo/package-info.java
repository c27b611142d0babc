/**
 * A whole cluster in one process, loaded, queried and checked.
 */
package io.almagest.cli.demo;

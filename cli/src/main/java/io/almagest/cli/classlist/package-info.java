/**
 * A step of the build, which records the classes that commands and servers load. The launcher makes its archives for
 * class-data sharing from those lists.
 */
package io.almagest.cli.classlist;

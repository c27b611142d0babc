/**
 * Users' own distances. A jar provides a {@link io.almagest.index.space.plugin.Distance} through {@code ServiceLoader},
 * and it is stored and searched like any other.
 */
package io.almagest.index.space.plugin;

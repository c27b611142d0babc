/**
 * The text form of filters, as {@code --where} takes them.
 */
package io.almagest.model.filter;

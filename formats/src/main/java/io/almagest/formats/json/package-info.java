/**
 * Reads JSON Lines and JSON arrays, whose rows are either in the native form (id, value, payload) or records with any
 * keys. Writes objects and hits in the native form.
 */
package io.almagest.formats.json;

/**
 * Edit distance on Unicode text.
 */
package io.almagest.index.space.text;

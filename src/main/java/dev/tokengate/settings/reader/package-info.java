/**
 * Binds Spring's property sources to the settings records. Unlike Boot's Binder, it accounts for every property: a
 * misspelt name, an empty value or an unset placeholder is an error that says where it was written.
 */
@NullMarked
package dev.tokengate.settings.reader;

import org.jspecify.annotations.NullMarked;

/**
 * The settings records, and {@link dev.tokengate.settings.SettingsReader}, which binds them. Unlike Boot's Binder, it
 * accounts for every property: a misspelt name, an empty value or an unset placeholder is an error that says where it
 * was written.
 */
@NullMarked
package dev.tokengate.settings;

import org.jspecify.annotations.NullMarked;

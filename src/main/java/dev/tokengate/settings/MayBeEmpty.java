package dev.tokengate.settings;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * An empty value gives this setting its default. Use it only where the default admits no more requests than a value
 * would. Any other empty setting fails startup, and so does any empty value in a list's item.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.PARAMETER)
public @interface MayBeEmpty {}

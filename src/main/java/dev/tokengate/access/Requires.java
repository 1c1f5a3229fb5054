package dev.tokengate.access;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * What a caller needs to reach a controller method. With no values, any valid token will do. On a class it covers
 * every method, and one on a method adds to it.
 */
@Documented
@Target({ElementType.METHOD, ElementType.TYPE})
@Retention(RetentionPolicy.RUNTIME)
public @interface Requires {
    /** All of these scopes. */
    String[] value() default {};

    /** At least one of these scopes. */
    String[] anyScope() default {};

    /** At least one of these groups. */
    String[] anyGroup() default {};
}

package dev.tokengate.access;

import dev.tokengate.requirement.TenantRule;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * What a caller needs to reach a method of a controller or of any other bean. With no values, any valid token will do.
 * On a class it covers every method that is not private or static, and one on a method adds to it. In a controller it
 * leaves out the methods that Spring calls back, such as an {@code @ExceptionHandler}.
 */
@Documented
@Target({ElementType.METHOD, ElementType.TYPE})
@Retention(RetentionPolicy.RUNTIME)
public @interface Requires {
    /** For {@link #tenant}: only a token whose issuer is named in full, as an administrative route needs. */
    String NO_TENANT = TenantRule.NONE;

    /** All of these scopes. */
    String[] value() default {};

    /** At least one of these scopes. */
    String[] anyScope() default {};

    /** At least one of these groups. */
    String[] anyGroup() default {};

    /** All of these must hold, as in {@code claims = @Claim(name = "org_id", anyOf = "{tenant}")}. */
    Claim[] claims() default {};

    /**
     * The token must be from this tenant's issuer: a tenant's name, a variable of the handler's path such as
     * <code>"{shop}"</code>, or {@link #NO_TENANT}.
     */
    String tenant() default "";

    /** The token's {@code acr} must be one of these. */
    String[] acr() default {};

    /** The longest time since the user signed in, such as "5m". */
    String maxAge() default "";

    /** Whether only a DPoP-bound token will do. */
    boolean dpop() default false;

    /** Whether the issuer is asked if the token is still active. */
    boolean introspect() default false;

    /** The claim must be, or hold, one of the values. A whole value in braces is that variable of the handler's path. */
    @Target({})
    @Retention(RetentionPolicy.RUNTIME)
    @interface Claim {
        String name();

        String[] anyOf();
    }
}

package dev.tokengate.settings;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.beans.factory.annotation.Qualifier;

/** Injects the system's time, or the application's bean of this name. A business clock must not decide when a token expires. */
@Qualifier(TokengateClock.NAME)
@Target(ElementType.PARAMETER)
@Retention(RetentionPolicy.RUNTIME)
public @interface TokengateClock {
    String NAME = "tokengateClock";
}

package dev.tokengate.revocation.hooks;

import dev.tokengate.settings.WhenSet;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Import;

/** Each hook exists once its settings do. */
@AutoConfiguration
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@WhenSet("tokengate.revocation.store=embedded|redis")
@Import({EventHookController.class, LogoutTokens.class, UniversalLogoutController.class})
class HooksConfiguration {}

package dev.tokengate.inspector;

import dev.tokengate.gateway.CurrentRules;
import dev.tokengate.settings.WhenSet;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Import;

/** The page, and the rules that it tries. */
@AutoConfiguration
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@WhenSet("tokengate.inspector.enabled")
@Import({PageController.class, InspectionController.class, CurrentRules.class})
class InspectorConfiguration {}

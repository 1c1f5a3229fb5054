package dev.tokengate.servlet;

import dev.tokengate.credential.PublicUrl;
import dev.tokengate.refusal.Handlers;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.Trust;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;

/** Holds a request for the application's own routes to the audiences of {@code tokengate.resources}. */
@WhenSet("tokengate.resources")
public record ResourceAudiences(Resources resources, PublicUrl publicUrl, Handlers handlers) {
    void require(HttpServletRequest request, VerifiedJwt token) {
        RequestTarget target = publicUrl.targetOf(request);
        List<String> audiences = token.caller().audiences();
        Refusal refusal = resources.objectionTo(audiences, target);
        if (refusal == null) {
            Refusal elsewhere = resources.objectionOnOtherHosts(audiences, target);
            refusal = elsewhere == null || handlers.isBuiltIn(request) ? null : elsewhere;
        }
        if (refusal != null && token.trust() != Trust.ASSUMED) {
            throw refusal.about(token).toException();
        }
    }
}

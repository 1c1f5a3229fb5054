package dev.tokengate.revocation.hooks;

import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.Kind;
import dev.tokengate.revocation.Target;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.text.Printable;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/** Decides whom an event of Okta's System Log cuts off. */
final class OktaEvents {
    private static final Logger log = LoggerFactory.getLogger(OktaEvents.class);
    private static final String BY = "Okta event hook";
    private static final String SIGN_OUT = "user.session.end";
    private static final String LOCK = "user.account.lock";

    private static final List<String> USER_EVENTS = List.of(
            "user.lifecycle.deactivate",
            "user.lifecycle.suspend",
            "user.lifecycle.delete.initiated",
            "user.session.clear",
            "user.authentication.universal_logout",
            "user.authentication.universal_logout.scheduled",
            "user.account.reset_password");
    private static final List<String> OPTIONAL_USER_EVENTS =
            List.of(SIGN_OUT, LOCK, "user.account.update_password", "user.mfa.factor.reset_all");
    private static final List<String> APP_EVENTS =
            List.of("application.lifecycle.deactivate", "application.lifecycle.delete");

    private final Set<String> userEvents = new HashSet<>(USER_EVENTS);
    private final Duration clockSkew;

    OktaEvents(List<String> extraEvents, Duration clockSkew) {
        this.clockSkew = clockSkew;
        for (String type : extraEvents) {
            if (!OPTIONAL_USER_EVENTS.contains(type) && !USER_EVENTS.contains(type) && !APP_EVENTS.contains(type)) {
                throw new SettingsException(
                        "tokengate.hooks.okta.extra-events",
                        "lists " + Printable.quote(type) + ", which is not known",
                        "Choose from " + String.join(", ", OPTIONAL_USER_EVENTS) + ".");
            }
            userEvents.add(type);
        }
    }

    List<Entry> cutOffs(JsonNode event, Instant now) {
        String type = text(event, "eventType");
        boolean app = APP_EVENTS.contains(type);
        if (!(app || userEvents.contains(type)) || !tookEffect(event, type)) {
            return List.of();
        }
        // A token's sub is the login and its uid the id, and it may lack either.
        Stream<String> names = app
                ? targets(event, "AppInstance").map(target -> text(target, "id"))
                : users(event, type).flatMap(user -> Stream.of(text(user, "id"), text(user, "alternateId")));
        Instant time = time(event, now);
        // Okta writes "unknown" where it has no login.
        List<Entry> entries = names.filter(name -> Target.canHold(name) && !name.equals("unknown"))
                .map(name -> new Target(app ? Kind.CLIENT : Kind.SUBJECT, Target.ANY_ISSUER, name))
                .map(target -> Entry.cutOff(target, time, now, BY, type))
                .toList();
        if (entries.isEmpty()) {
            log.warn("The {} event {} names nobody to cut off.", type, Printable.quote(text(event, "uuid")));
        }
        return entries;
    }

    /** A lock is reported as a failure: that of the sign-in which caused it. */
    private static boolean tookEffect(JsonNode event, String type) {
        String result = text(event.path("outcome"), "result");
        return result.isEmpty() || result.equals("SUCCESS") || type.equals(LOCK);
    }

    /** The actor is usually an admin. It is the user only in two events, and only when they have no target at all. */
    private static Stream<JsonNode> users(JsonNode event, String type) {
        if ((type.equals(SIGN_OUT) || type.equals(LOCK)) && event.path("target").isEmpty()) {
            return Stream.of(event.path("actor"))
                    .filter(actor -> text(actor, "type").equals("User"));
        }
        return targets(event, "User");
    }

    private static Stream<JsonNode> targets(JsonNode event, String type) {
        return event.path("target")
                .valueStream()
                .filter(target -> text(target, "type").equals(type));
    }

    /** A cut-off far in the future would refuse every new sign-in until then. */
    private Instant time(JsonNode event, Instant now) {
        try {
            Instant published = Instant.parse(text(event, "published"));
            return published.isAfter(now.plus(clockSkew)) || published.isBefore(Instant.EPOCH) ? now : published;
        } catch (DateTimeParseException e) {
            return now;
        }
    }

    /** Empty for what is absent or no string. */
    static String text(JsonNode node, String member) {
        return node.path(member).isString() ? node.path(member).stringValue() : "";
    }
}

package dev.tokengate.revocation.hooks;

import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Kind;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.text.Printable;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/** Decides whom an event of Okta's System Log cuts off. */
final class OktaEvents {
    private static final Logger log = LoggerFactory.getLogger(OktaEvents.class);
    static final String BY = "Okta event hook";

    /** Whom an event is about. The actor is usually an admin. */
    private enum Party {
        USER,
        /** The actor, when there is no target at all. */
        USER_OR_ACTOR,
        ACTOR,
        APP,
        WORKLOAD
    }

    private static final Map<String, Party> DEFAULT_EVENTS = Map.of(
            "user.lifecycle.deactivate", Party.USER,
            "user.lifecycle.suspend", Party.USER,
            "user.lifecycle.delete.initiated", Party.USER,
            "user.session.clear", Party.USER,
            "user.authentication.universal_logout", Party.USER,
            "user.authentication.universal_logout.scheduled", Party.USER,
            "user.account.reset_password", Party.USER,
            "application.lifecycle.deactivate", Party.APP,
            "application.lifecycle.delete", Party.APP);

    private static final String LOCK = "user.account.lock";
    private static final String RISK = "user.risk.detect";
    private static final String POLICY = "policy.auth_reevaluate.fail";
    private static final String BREACH = "security.breached_credential.detected";
    private static final String REPORT = "user.account.report_suspicious_activity_by_enduser";
    private static final String CONSENT = "app.oauth2.as.consent.revoke";

    private static final Map<String, Party> EXTRA_EVENTS = Map.ofEntries(
            Map.entry("user.session.end", Party.USER_OR_ACTOR),
            Map.entry(LOCK, Party.USER_OR_ACTOR),
            Map.entry(REPORT, Party.USER_OR_ACTOR),
            Map.entry(BREACH, Party.ACTOR),
            Map.entry(RISK, Party.USER),
            Map.entry(POLICY, Party.USER),
            Map.entry("user.account.update_password", Party.USER),
            Map.entry("user.mfa.factor.reset_all", Party.USER),
            Map.entry("application.user_membership.remove", Party.USER),
            Map.entry(HookSettings.Okta.LEFT_GROUP, Party.USER),
            Map.entry(CONSENT, Party.USER),
            Map.entry(CONSENT + ".user", Party.USER),
            Map.entry(CONSENT + ".user.client", Party.USER),
            Map.entry(CONSENT + ".implicit.user", Party.USER),
            Map.entry(CONSENT + ".implicit.client", Party.USER),
            Map.entry(CONSENT + ".implicit.scope", Party.USER),
            Map.entry(CONSENT + ".implicit.as", Party.USER),
            Map.entry("workload_principal.deactivate", Party.WORKLOAD),
            Map.entry("workload_principal.delete", Party.WORKLOAD),
            Map.entry("workload_principal.ai_agent.deactivate", Party.WORKLOAD),
            Map.entry("workload_principal.ai_agent.delete", Party.WORKLOAD));

    /** These report a finding, not an action. Their outcome may be that of the sign-in which led to it. */
    private static final Set<String> FINDINGS = Set.of(LOCK, RISK, POLICY, BREACH, REPORT);

    private static final Set<String> DONE_OR_DUE = Set.of("", "SUCCESS", "SCHEDULED", "DEFERRED");
    private static final Pattern RISK_BELOW_HIGH = Pattern.compile("\\blevel=(NONE|LOW|MEDIUM)\\b");

    private final Map<String, Party> enabled = new HashMap<>(DEFAULT_EVENTS);
    private final HookSettings.Okta settings;
    private final Duration clockSkew;

    OktaEvents(HookSettings.Okta settings, Duration clockSkew) {
        this.settings = settings;
        this.clockSkew = clockSkew;
        for (String type : settings.extraEvents()) {
            Party party = EXTRA_EVENTS.getOrDefault(type, DEFAULT_EVENTS.get(type));
            if (party == null) {
                throw new SettingsException(
                        "tokengate.hooks.okta.extra-events",
                        "lists " + Printable.quote(type) + ", which is not known",
                        "Choose from " + String.join(", ", new TreeSet<>(EXTRA_EVENTS.keySet())) + ".");
            }
            enabled.put(type, party);
        }
    }

    /** Okta gets 204 either way, so events that revoke nothing are logged. */
    List<Entry> cutOffs(List<JsonNode> batch, Instant now) {
        List<Entry> entries = new ArrayList<>();
        Set<String> ignored = new TreeSet<>();
        for (JsonNode event : batch) {
            String type = text(event, "eventType");
            Party party = enabled.get(type);
            if (party == null) {
                ignored.add(type);
            } else if (applies(event, type)) {
                Instant time = time(event, now);
                List<EntryKey> named = named(event, party).toList();
                named.forEach(target -> entries.add(Entry.cutOff(target, time, now, BY, type)));
                if (named.isEmpty()) {
                    log.warn("The {} event {} names nobody to cut off.", type, Printable.quote(text(event, "uuid")));
                }
            }
        }
        if (!ignored.isEmpty()) {
            log.warn(
                    "The events {} cut nobody off. List them in tokengate.hooks.okta.extra-events, or unsubscribe.",
                    Printable.quote(ignored));
        }
        return entries;
    }

    /** Fails closed: an event whose risk level or group cannot be read applies. */
    private boolean applies(JsonNode event, String type) {
        if (type.equals(RISK)) {
            return !RISK_BELOW_HIGH
                    .matcher(text(event.path("debugContext").path("debugData"), "risk"))
                    .find();
        }
        if (type.equals(HookSettings.Okta.LEFT_GROUP) && !settings.groups().isEmpty()) {
            List<String> left = targets(event, "UserGroup")
                    .flatMap(group -> Stream.of(text(group, "id"), text(group, "displayName")))
                    .toList();
            if (!left.isEmpty()
                    && left.stream()
                            .noneMatch(name -> settings.groups().stream().anyMatch(name::equalsIgnoreCase))) {
                return false;
            }
        }
        String result = text(event.path("outcome"), "result");
        if (DONE_OR_DUE.contains(result) || FINDINGS.contains(type)) {
            return true;
        }
        log.info(
                "The {} event {} has the outcome {}, so it cuts nobody off.",
                type,
                Printable.quote(text(event, "uuid")),
                Printable.quote(result));
        return false;
    }

    private Stream<EntryKey> named(JsonNode event, Party party) {
        return switch (party) {
            case USER -> users(targets(event, "User"));
            case USER_OR_ACTOR -> named(event, event.path("target").isEmpty() ? Party.ACTOR : Party.USER);
            case ACTOR ->
                users(Stream.of(event.path("actor"))
                        .filter(actor -> text(actor, "type").equals("User")));
            case APP -> targets(event, "AppInstance").flatMap(app -> clients(text(app, "id")));
            case WORKLOAD ->
                event.path("target")
                        .valueStream()
                        .flatMap(target -> Stream.of(
                                text(target.path("detailEntry"), "workload_principal_id"), text(target, "id")))
                        .filter(id -> id.startsWith("wlp"))
                        .distinct()
                        .flatMap(this::clients)
                        // In an exchanged token, a workload may stand in sub alone.
                        .flatMap(client ->
                                Stream.of(client, new EntryKey(Kind.SUBJECT, EntryKey.ANY_ISSUER, client.value())));
        };
    }

    /** A token's sub is the login and its uid the id, and it may lack either. */
    private static Stream<EntryKey> users(Stream<JsonNode> users) {
        return ofKind(Kind.SUBJECT, users.flatMap(user -> Stream.of(text(user, "id"), text(user, "alternateId"))));
    }

    private Stream<EntryKey> clients(String id) {
        Stream<String> mapped =
                settings.apps().stream().filter(app -> app.id().equals(id)).map(HookSettings.App::clientId);
        return ofKind(Kind.CLIENT, Stream.concat(Stream.of(id), mapped));
    }

    /** Okta writes "unknown" where it has no login. */
    private static Stream<EntryKey> ofKind(Kind kind, Stream<String> names) {
        return names.filter(name -> !name.equals("unknown")).flatMap(name -> EntryKey.reported(kind, name));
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

package dev.tokengate.gateway;

import dev.tokengate.resource.Resources;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A rule that is valid, yet is likely to leave requests to a later and more permissive one, or to accept a wrong token. */
public record RuleWarning(String risk, String fix) {
    private static final Set<String> USUAL_METHODS =
            Set.of(("GET HEAD POST PUT PATCH DELETE OPTIONS TRACE CONNECT QUERY PURGE"
                            + " PROPFIND PROPPATCH MKCOL COPY MOVE LOCK UNLOCK REPORT SEARCH")
                    .split(" ", -1));

    private static final Pattern QUERY = Pattern.compile("[^{]*\\?[\\w-]+=.*");

    public static List<RuleWarning> about(RuleSet ruleSet, Resources resources) {
        List<RuleWarning> warnings = new ArrayList<>();
        for (Rule rule : ruleSet.rules()) {
            for (String method : rule.settings().methods()) {
                if (!USUAL_METHODS.contains(method)) {
                    warnings.add(new RuleWarning(rule + " names the method " + method + ".", "Check its spelling."));
                }
            }
            Stream.concat(rule.settings().scopes().stream(), rule.settings().anyScope().stream())
                    .filter(scope -> scope.contains("*"))
                    .forEach(scope -> warnings.add(new RuleWarning(
                            rule + " takes the scope " + scope + " literally.",
                            "Scopes have no wildcards. List each one under any-scope.")));
            for (String segment : rule.segments()) {
                if (segment.startsWith(":")) {
                    warnings.add(new RuleWarning(
                            rule + " takes " + segment + " literally.", "For any one segment, write * or {name}."));
                } else if (QUERY.matcher(segment).matches()) {
                    warnings.add(new RuleWarning(
                            rule + " seems to name a query.", "Rules see the path alone, so leave the query out."));
                }
            }
        }
        // The client chooses the host's name.
        for (Resources.Resource resource : resources.narrowing()) {
            ruleSet.rules().stream()
                    .filter(rule ->
                            rule.settings().host() == null && !rule.settings().open())
                    .filter(rule -> rule.reachesInto(resource.path()))
                    .findFirst()
                    .ifPresent(rule -> warnings.add(new RuleWarning(
                            rule + " takes any host, but the audiences of "
                                    + resource.settings().url() + " bind only on " + resource.host() + ".",
                            "Give the rule a host, unless your gateway sends no other name to that backend.")));
        }
        return warnings;
    }
}

package dev.tokengate.requirement;

import java.util.List;

/** A bean whose requirements are not annotations, such as the gateway's rules. Their scopes are advertised too. */
public interface RequirementSource {
    /** Those in force now. */
    List<Requirement> requirements();
}

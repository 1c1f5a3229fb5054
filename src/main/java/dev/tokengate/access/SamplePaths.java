package dev.tokengate.access;

import java.util.Optional;

/** The application's controllers, on either web stack. */
public interface SamplePaths {
    /** A path that answers a GET and needs a token, for a developer to try one on. */
    Optional<String> samplePath();
}

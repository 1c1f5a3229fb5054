package dev.tokengate.access;

import dev.tokengate.credential.LocalReplayMemory;
import dev.tokengate.credential.ReplayMemory;
import dev.tokengate.settings.WhenSet;
import java.time.Clock;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** With the embedded store there is one node, and its own memory is the whole truth. */
@Configuration(proxyBeanMethods = false)
@WhenSet(WhenSet.Choice.EMBEDDED_STORE)
class ReplayConfiguration {
    @Bean
    ReplayMemory replayMemory(Clock clock) {
        return new LocalReplayMemory(LocalReplayMemory.CAPACITY, clock);
    }
}

package dev.tokengate.access;

import java.time.Clock;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** With the embedded store there is one node, and its own memory is the whole truth. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnProperty(name = "tokengate.revocation.store", havingValue = "embedded", matchIfMissing = true)
class ReplayConfiguration {
    @Bean
    ReplayMemory replayMemory(Clock clock) {
        return new LocalReplayMemory(LocalReplayMemory.CAPACITY, clock);
    }
}

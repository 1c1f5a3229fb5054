package dev.tokengate.reactive;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.access.Requires;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.TestServer;
import example.host.FluxRoutes;
import example.host.Host;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.core.OAuth2TokenValidatorResult;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.scheduler.Schedulers;

/** What waits for an issuer or a validator does so off the event loops, and holds up no other request. */
class EventLoopTest {
    private static final String EVENT_LOOP = "-(nio|epoll|kqueue)-\\d+$";

    @Test
    void aHangingIssuerDelaysOnlyTheTokensThatNeedIt() throws Exception {
        CountDownLatch asked = new CountDownLatch(1);
        CountDownLatch released = new CountDownLatch(1);
        ExecutorService clients = Executors.newCachedThreadPool();
        try (FakeOkta okta = FakeOkta.start();
                LoopbackServer hanging = new LoopbackServer(null, request -> {
                    asked.countDown();
                    await().atMost(Duration.ofMinutes(1)).until(() -> released.getCount() == 0);
                    return LoopbackServer.Response.empty(500);
                });
                TestServer app = Host.reactive(
                        true,
                        List.of(FluxRoutes.class),
                        TestServer.JWT + "issuer-uri=" + okta.issuer(),
                        "--tokengate.http.timeout=60s",
                        "--tokengate.extra-issuers[0].issuer-uri=" + hanging.url(),
                        "--tokengate.extra-issuers[0].audiences=api://default")) {
            String cached = okta.token().sign();
            assertThat(app.me(cached).status()).isEqualTo(200);
            String stuck = okta.token().claim("iss", hanging.url()).sign();
            List<CompletableFuture<Http.Reply>> waiting = IntStream.range(0, 40)
                    .mapToObj(i -> CompletableFuture.supplyAsync(() -> app.me(stuck), clients))
                    .toList();
            asked.await();
            await().until(() -> threadsWaitingForKeys().size() == waiting.size());

            assertThat(threadsWaitingForKeys()).allMatch(name -> name.startsWith("tokengate-wait"));
            for (String token : List.of(cached, okta.token().sign())) {
                assertThat(app.me(token).json().get("thread").asString()).containsPattern(EVENT_LOOP);
            }
            assertThat(waiting).noneMatch(CompletableFuture::isDone);

            released.countDown();
            assertThat(waiting).map(CompletableFuture::join).allSatisfy(reply -> {
                assertThat(reply.status()).isEqualTo(503);
                assertThat(reply.reason()).isEqualTo("issuer_unavailable");
                assertThat(reply.header("Retry-After")).isEqualTo("5");
            });
        } finally {
            released.countDown();
            clients.shutdown();
        }
    }

    private static List<String> threadsWaitingForKeys() {
        return Thread.getAllStackTraces().entrySet().stream()
                .filter(thread -> Stream.of(thread.getValue())
                        .anyMatch(frame -> frame.getClassName().endsWith(".WaitingRoom")))
                .map(thread -> thread.getKey().getName())
                .toList();
    }

    static class Validator implements OAuth2TokenValidator<Jwt> {
        final List<Boolean> mayBlock = new CopyOnWriteArrayList<>();

        @Override
        public OAuth2TokenValidatorResult validate(Jwt token) {
            mayBlock.add(!Schedulers.isInNonBlockingThread());
            return OAuth2TokenValidatorResult.success();
        }
    }

    @RestController
    static class Sensitive {
        @GetMapping("/sensitive")
        @Requires(introspect = true)
        String thread() {
            return Thread.currentThread().getName();
        }
    }

    @Test
    void validatorsAndIntrospectionLeaveTheEventLoop() {
        try (FakeOkta okta = FakeOkta.start();
                TestServer app = Host.reactive(
                        true,
                        List.of(FluxRoutes.class, Sensitive.class, Validator.class),
                        TestServer.JWT + "issuer-uri=" + okta.issuer(),
                        "--tokengate.client.id=" + FakeOkta.CLIENT_ID,
                        "--tokengate.client.secret=" + FakeOkta.CLIENT_SECRET,
                        "--tokengate.introspection.mode=opaque")) {
            String token = okta.token().sign();
            String opaque = okta.oauth().opaqueToken(okta.token());

            assertThat(app.me(token).status()).isEqualTo(200);
            assertThat(app.me(opaque).json().get("thread").asString()).startsWith("tokengate-wait");
            assertThat(app.http().get("/sensitive", bearer(token)).body()).startsWith("tokengate-wait");
            assertThat(app.bean(Validator.class).mayBlock).containsExactly(true, true, true);
        }
    }
}

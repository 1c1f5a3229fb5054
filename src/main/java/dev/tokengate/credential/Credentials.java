package dev.tokengate.credential;

import dev.tokengate.dpop.DpopProofs;
import dev.tokengate.key.Certificates;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Finds a request's token, and verifies it together with what its way of travelling needs: a proof, or a CSRF header. */
public final class Credentials {
    private final TokenDecoder decoder;
    private final DpopProofs proofs;
    private final TokenCookie cookie;

    Credentials(TokenDecoder decoder, DpopProofs proofs, TokenCookie cookie) {
        this.decoder = decoder;
        this.proofs = proofs;
        this.cookie = cookie;
    }

    /** @param certificate the client's, asked for only if the token is bound to one */
    public VerifiedJwt verify(
            HttpServletRequest request, RequestTarget target, Supplier<@Nullable X509Certificate> certificate) {
        AuthorizationHeader header = AuthorizationHeader.find(request);
        boolean withProof = header != null && header.hasScheme("DPoP");
        VerifiedJwt token = decoder.decode(tokenIn(header, request, cookie), new Presentation(withProof, certificate));
        try {
            if (withProof) {
                proofs.verify(request, target, token);
            } else if (header == null) {
                cookie.requireCsrfProof(request, target);
            }
            return token;
        } catch (RefusedException | CannotCheckException e) {
            throw e.refusal().about(token).toException();
        }
    }

    /** A header wins over the cookie. A token in a URL or a form is never read: it would end up in logs. */
    public static String tokenIn(HttpServletRequest request, TokenCookie cookie) {
        return tokenIn(AuthorizationHeader.find(request), request, cookie);
    }

    private static String tokenIn(
            @Nullable AuthorizationHeader header, HttpServletRequest request, TokenCookie cookie) {
        String token = header == null
                ? cookie.tokenIn(request)
                : header.tokenAfter(header.hasScheme("DPoP") ? "DPoP" : "Bearer");
        if (token == null) {
            throw AuthorizationHeader.noToken();
        }
        return token;
    }

    public static boolean usesDpop(HttpServletRequest request) {
        String header = request.getHeader("Authorization");
        return header != null && new AuthorizationHeader(header).hasScheme("DPoP");
    }

    /** @param source what the refusal calls a text that is no certificate */
    public static @Nullable X509Certificate certificateIn(@Nullable String text, String source) {
        try {
            return text == null ? null : Certificates.parse(text);
        } catch (CertificateException e) {
            throw Reason.REQUEST_INVALID.exception(source + " " + e.getMessage() + ".");
        }
    }
}

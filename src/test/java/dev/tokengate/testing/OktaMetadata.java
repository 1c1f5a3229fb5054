package dev.tokengate.testing;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Okta's two discovery documents. */
final class OktaMetadata {
    static final String DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";

    private OktaMetadata() {}

    /** The OpenID document, or else the OAuth one, for a server whose endpoints lie under {@code v1}. */
    static Map<String, Object> document(String issuer, String v1, String keysUrl, boolean openId) {
        Map<String, Object> members = Json.object("issuer", issuer, "jwks_uri", keysUrl);
        members.put("authorization_endpoint", v1 + "/authorize");
        members.put("token_endpoint", v1 + "/token");
        members.put("introspection_endpoint", v1 + "/introspect");
        members.put("revocation_endpoint", v1 + "/revoke");
        members.put("end_session_endpoint", v1 + "/logout");
        members.put("device_authorization_endpoint", v1 + "/device/authorize");
        members.put("pushed_authorization_request_endpoint", v1 + "/par");
        for (String endpoint : List.of("token", "introspection", "revocation")) {
            members.put(
                    endpoint + "_endpoint_auth_methods_supported",
                    words("client_secret_basic client_secret_post client_secret_jwt private_key_jwt none"));
        }
        members.put("code_challenge_methods_supported", words("S256"));
        members.put("subject_types_supported", words("public"));
        members.put("response_modes_supported", words("query fragment form_post okta_post_message"));
        members.put("response_types_supported", words("code id_token token"));
        members.put("scopes_supported", words("openid profile email address phone offline_access device_sso"));
        List<String> grants = words("authorization_code implicit refresh_token password " + DEVICE_GRANT);
        if (openId) {
            members.put("userinfo_endpoint", v1 + "/userinfo");
            members.put("id_token_signing_alg_values_supported", words("RS256"));
            members.put("claims_supported", words("iss ver sub aud iat exp jti auth_time amr idp nonce at_hash"));
        } else {
            grants.add("client_credentials");
            members.put("claims_supported", words("ver jti iss aud iat exp cid uid scp sub"));
        }
        members.put("grant_types_supported", grants);
        return members;
    }

    private static List<String> words(String text) {
        return new ArrayList<>(List.of(text.split(" ")));
    }
}

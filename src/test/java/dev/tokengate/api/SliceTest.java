package dev.tokengate.api;

import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;
import static org.springframework.security.test.web.servlet.request.SecurityMockMvcRequestPostProcessors.authentication;
import static org.springframework.security.test.web.servlet.request.SecurityMockMvcRequestPostProcessors.jwt;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.get;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.jsonPath;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.status;

import example.ReportsController;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.webmvc.test.autoconfigure.WebMvcTest;
import org.springframework.context.annotation.Import;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;
import org.springframework.test.web.servlet.MockMvc;

/** A fork's own slice test, with no issuer to reach. */
@WebMvcTest(properties = "spring.security.oauth2.resourceserver.jwt.issuer-uri=http://127.0.0.1:1/none")
@Import(ReportsController.class)
class SliceTest {
    @Autowired
    private MockMvc mvc;

    @Test
    void jwtSatisfiesRequiresByClaimOrByAuthority() throws Exception {
        mvc.perform(get("/reports").with(jwt().jwt(token -> token.claim("scope", "reports:read reports:export"))))
                .andExpect(status().isOk());
        mvc.perform(get("/reports")
                        .with(jwt().authorities(AuthorityUtils.createAuthorityList(
                                "SCOPE_reports:read", "SCOPE_reports:export"))))
                .andExpect(status().isOk());
        mvc.perform(get("/reports").with(jwt())).andExpect(jsonPath("$.reason").value("scope_missing"));
        mvc.perform(get("/reports")).andExpect(jsonPath("$.reason").value("token_missing"));
    }

    @Test
    void aMockedAuthenticationIsDeniedAsOnStockSpring() throws Exception {
        JwtAuthenticationToken withoutText = mock();
        when(withoutText.getToken()).thenReturn(mock(Jwt.class));
        for (JwtAuthenticationToken caller : List.of(mock(JwtAuthenticationToken.class), withoutText)) {
            mvc.perform(get("/reports").with(authentication(caller))).andExpect(status().isForbidden());
        }
    }
}

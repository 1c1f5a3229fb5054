package com.example.orders;

import static org.springframework.security.test.web.servlet.request.SecurityMockMvcRequestPostProcessors.jwt;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.get;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.jsonPath;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.status;

import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.webmvc.test.autoconfigure.WebMvcTest;
import org.springframework.test.context.ActiveProfiles;
import org.springframework.test.web.servlet.MockMvc;

@WebMvcTest(properties = "tokengate.data-dir=target")
@ActiveProfiles("local")
class OrdersControllerTest {
    @Autowired
    MockMvc mvc;

    @Test
    void listsTheCallersOrders() throws Exception {
        mvc.perform(get("/orders").with(jwt().jwt(token -> token.subject("ada").claim("scope", "orders:read"))))
                .andExpect(status().isOk())
                .andExpect(jsonPath("$[0].owner").value("ada"));
    }

    @Test
    void refusesATokenWithoutTheScope() throws Exception {
        mvc.perform(get("/orders").with(jwt()))
                .andExpect(status().isForbidden())
                .andExpect(jsonPath("$.reason").value("scope_missing"));
    }

    @Test
    void onlyTheStatusNeedsNoToken() throws Exception {
        mvc.perform(get("/status")).andExpect(status().isOk());
        mvc.perform(get("/orders")).andExpect(status().isUnauthorized());
    }
}

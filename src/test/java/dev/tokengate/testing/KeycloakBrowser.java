package dev.tokengate.testing;

import dev.tokengate.testing.LoopbackServer.Request;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.web.util.HtmlUtils;

/** Enough of a browser for Keycloak's pages: cookies, forms, and redirects that stay on the server. */
final class KeycloakBrowser {
    private static final Pattern ACTION = Pattern.compile("<form[^>]* action=\"([^\"]+)\"");
    private static final Pattern HIDDEN = Pattern.compile("<input type=\"hidden\" name=\"(\\w+)\" value=\"([^\"]*)\"");

    private final Http http = new Http("");
    // The JDK's cookie manager would hold back Keycloak's Secure cookies on plain HTTP.
    private final Map<String, String> cookies = new HashMap<>();
    private final String server;
    private Http.Reply page;

    KeycloakBrowser(String server) {
        this.server = server;
    }

    void open(String url) {
        show(http.get(url, cookieHeader()));
    }

    /** Sends the page's form with these fields and its hidden ones. */
    void submit(Map<String, String> fields) {
        Matcher action = ACTION.matcher(page.body());
        if (!action.find()) {
            throw new AssertionError("No form in " + page);
        }
        Map<String, String> all = new HashMap<>(fields);
        HIDDEN.matcher(page.body()).results().forEach(input -> all.put(input.group(1), input.group(2)));
        URI target = URI.create(server).resolve(HtmlUtils.htmlUnescape(action.group(1)));
        show(http.form(target.toString(), all, cookieHeader()));
    }

    /** From the redirect back to the client, which is never followed. */
    String callbackParameter(String name) {
        String location = page.header("Location");
        String value = location == null
                ? null
                : Request.decode(URI.create(location).getRawQuery()).get(name);
        if (value == null) {
            throw new AssertionError("No " + name + " in " + page);
        }
        return value;
    }

    private void show(Http.Reply reply) {
        if (reply.status() >= 400) {
            throw new AssertionError("Keycloak answered " + reply);
        }
        page = reply;
        for (String cookie : reply.headers("Set-Cookie")) {
            cookies.put(cookie.split("=")[0], cookie.split(";")[0]);
        }
        String location = reply.header("Location");
        if (location != null && location.startsWith(server + "/")) {
            open(location);
        }
    }

    private String[] cookieHeader() {
        return cookies.isEmpty() ? new String[0] : new String[] {"Cookie", String.join("; ", cookies.values())};
    }
}

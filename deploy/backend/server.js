// A backend with no token code. It can believe these headers because only the gateway can reach it.
const http = require("node:http");

const text = (header) => (!header || header === "-" ? null : decodeURIComponent(header));
const list = (header, separator) => (!header || header === "-" ? [] : header.split(separator).map(decodeURIComponent));

// The token and the identity headers may have 32 KiB each.
http
  .createServer({ maxHeaderSize: 96 * 1024 }, ({ method, url, headers }, response) => {
    const caller = {
      subject: text(headers["x-auth-subject"]),
      scopes: list(headers["x-auth-scopes"], " "),
      groups: list(headers["x-auth-groups"], ","),
    };
    response.setHeader("Content-Type", "application/json");
    response.end(JSON.stringify({ method, url, caller }) + "\n");
  })
  .listen(process.env.PORT ?? 8080, process.env.ADDRESS);

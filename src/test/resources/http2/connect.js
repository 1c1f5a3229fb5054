// Opens a WebSocket as RFC 8441 does, with CONNECT over HTTP/2, and prints the status.
// Arguments: the server's origin, its certificate's file, the path, and the Authorization header if any.
const [origin, certificate, path, authorization] = process.argv.slice(2);
const session = require("node:http2").connect(origin, { ca: require("node:fs").readFileSync(certificate) });

session.once("remoteSettings", () => {
  const handshake = { ":method": "CONNECT", ":protocol": "websocket", ":path": path, "sec-websocket-version": "13" };
  session.request({ ...handshake, authorization }).on("response", (headers) => {
    console.log(headers[":status"], headers["x-auth-reason"] ?? "");
    process.exit();
  });
});

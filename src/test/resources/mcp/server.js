// An MCP server, a WebSocket echo and an event stream. There is no security code: the gateway names the caller.
import { createServer } from "node:http";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { createMcpHandler, McpServer } from "@modelcontextprotocol/server";
import { WebSocketServer } from "ws";

const mcp = toNodeHandler(
  createMcpHandler(({ requestInfo }) => {
    const server = new McpServer({ name: "tools", version: "1.0.0" });
    server.registerTool("whoami", { description: "Names the caller" }, () => ({
      content: [{ type: "text", text: decodeURIComponent(requestInfo.headers.get("x-auth-subject")) }],
    }));
    return server;
  }),
);

// The token and the identity headers may have 32 KiB each.
const http = createServer({ maxHeaderSize: 96 * 1024 }, (request, response) => {
  if (request.url.endsWith("/mcp")) {
    mcp(request, response);
  } else if (request.url === "/events") {
    // The stream never ends, so a gateway that buffers it delivers nothing.
    response.writeHead(200, { "Content-Type": "text/event-stream" });
    response.write(`data: ${request.headers["x-auth-subject"]}\n\n`);
  } else {
    response.end();
  }
});

new WebSocketServer({ server: http, path: "/socket" }).on("connection", (socket, request) => {
  socket.on("error", () => socket.terminate());
  socket.on("message", (message) => socket.send(`${request.headers["x-auth-subject"]} said ${message}`));
});

http.listen(process.env.PORT ?? 8080, "127.0.0.1");

// Answers any gRPC call with a Reply of orders.proto that holds the call's headers as JSON. Prints a line when it listens.
const http2 = require("node:http2");

const varint = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...varint(n >> 7)]);

http2
  .createServer()
  .on("stream", (stream, headers) => {
    const text = Buffer.from(JSON.stringify(headers));
    const message = Buffer.concat([Buffer.from([0x0a, ...varint(text.length)]), text]);
    const prefix = Buffer.alloc(5);
    prefix.writeUInt32BE(message.length, 1);
    stream.on("error", () => {}).resume();
    stream.on("end", () => {
      stream.respond({ "content-type": "application/grpc" }, { waitForTrailers: true });
      stream.on("wantTrailers", () => stream.sendTrailers({ "grpc-status": "0" }));
      stream.end(Buffer.concat([prefix, message]));
    });
  })
  .listen(process.env.PORT, "127.0.0.1", () => console.log("listening"));

// Calls the tool "whoami" at the URL in the first argument, and is told nothing else. Prints what happened as JSON.
import { Client, StreamableHTTPClientTransport, UnauthorizedError } from "@modelcontextprotocol/client";

const url = new URL(process.argv[2]);
const redirectUrl = "http://127.0.0.1/callback";
const saved = {};
const authProvider = {
  redirectUrl,
  clientMetadata: { client_name: "test", redirect_uris: [redirectUrl], token_endpoint_auth_method: "none" },
  clientInformation: () => saved.client,
  saveClientInformation: (client) => void (saved.client = client),
  tokens: () => saved.tokens,
  saveTokens: (tokens) => void (saved.tokens = tokens),
  codeVerifier: () => saved.verifier,
  saveCodeVerifier: (verifier) => void (saved.verifier = verifier),
  discoveryState: () => saved.discovery,
  saveDiscoveryState: (discovery) => void (saved.discovery = discovery),
  // Stands in for the browser of a user who agrees.
  async redirectToAuthorization(address) {
    const answer = await fetch(address, { redirect: "manual" });
    saved.callback = new URL(answer.headers.get("location")).searchParams;
  },
};

const steps = [];
async function noted(address, options) {
  const answer = await fetch(address, options);
  steps.push(`${answer.status} ${address}`);
  return answer;
}
const newTransport = () => new StreamableHTTPClientTransport(url, { authProvider, fetch: noted });
const newClient = () => new Client({ name: "test", version: "1.0.0" });

const first = newTransport();
try {
  await newClient().connect(first);
} catch (error) {
  if (!(error instanceof UnauthorizedError)) throw error;
  await first.finishAuth(saved.callback);
}

const client = newClient();
await client.connect(newTransport());
const result = await client.callTool({ name: "whoami", arguments: {} });
await client.close();
console.log(JSON.stringify({ steps, token: saved.tokens?.access_token, caller: result.content[0].text }));

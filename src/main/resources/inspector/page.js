// Lays out the server's answer. Nothing here checks a token, and every string reaches the page as a text node.

const PATIENCE_MS = 30_000;
const TITLES = { valid: "Valid", needs_proof: "Valid with a proof", refused: "Refused", unchecked: "Could not check" };
const REQUEST_TITLES = { ...TITLES, valid: "Allowed", needs_proof: "Allowed with a proof" };
const UNITS = [["year", 31_557_600], ["day", 86_400], ["hour", 3600], ["minute", 60], ["second", 1]];

const byId = (id) => document.getElementById(id);

/** Spells out characters that are invisible or reorder their neighbours, so that one value cannot pose as another. */
function visible(text) {
  const escape = (unit) => "\\u" + unit.charCodeAt(0).toString(16).padStart(4, "0");
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (found) => found.split("").map(escape).join(""));
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter(Boolean).map((child) => (typeof child === "string" ? visible(child) : child)));
  return made;
}

function mark(label) {
  const icon = element("span", "mark");
  icon.setAttribute("role", "img");
  icon.setAttribute("aria-label", label);
  return icon;
}

/** The largest unit, and the next one down when it is not zero. */
function span(milliseconds) {
  const seconds = Math.round(Math.abs(milliseconds) / 1000);
  const count = (amount, unit) => `${amount} ${unit}${amount === 1 ? "" : "s"}`;
  const index = UNITS.findIndex(([, size]) => seconds >= size || size === 1);
  const [unit, size] = UNITS[index];
  const [nextUnit, nextSize] = UNITS[index + 1] ?? [];
  const rest = Math.floor((seconds % size) / nextSize);
  return count(Math.floor(seconds / size), unit) + (rest ? " " + count(rest, nextUnit) : "");
}

const utc = (milliseconds) => new Date(milliseconds).toISOString().replace("T", " ").replace(/\.\d+Z/, " UTC");

function showResult(card, titles, { outcome, sentence, hint, status, reason }, note) {
  card.dataset.state = outcome;
  const code = status && element("code", "chip", [status, reason].filter(Boolean).join(" "));
  card.querySelector(".decision").replaceChildren(
    mark(titles[outcome]),
    element("div", "",
      element("p", "title", element("strong", "", titles[outcome]), code),
      element("p", "sentence", sentence),
      hint && element("p", "hint", hint),
      note && element("p", "hint", note)));
}

function showChecks({ checks, result }) {
  // An outage is not the token's fault.
  const outage = result.outcome === "unchecked" && checks.find((check) => check.result === "failed");
  const stateOf = (check) => (check === outage ? "unchecked" : check.result);
  byId("checks").replaceChildren(...checks.map((check) => {
    const row = element("li", "",
      mark(stateOf(check)),
      element("span", "name", check.name.replace("_", " ")),
      element("div", "", element("p", "", check.detail), check.hint && element("p", "hint", check.hint)));
    row.dataset.check = check.name;
    row.dataset.state = stateOf(check);
    return row;
  }));
  byId("tally").textContent = ["failed", "unchecked", "passed", "skipped"]
    .map((state) => [checks.filter((check) => stateOf(check) === state).length, state])
    .filter(([count]) => count > 0)
    .map((pair) => pair.join(" "))
    .join(" · ");
}

function showMembers(id, members) {
  byId(`${id}-card`).hidden = members.length === 0;
  byId(id).replaceChildren(...members.map(({ name, json, meaning, time }) =>
    element("div", "",
      element("dt", "", name),
      element("dd", "",
        element("code", "", json),
        meaning && element("span", "meaning", time === null ? meaning : `${meaning} ${utc(time)}`)))));
}

/** Where the life's two ends and "now" sit on the bar, from 0 to 1. A long wait is drawn shorter than it is. */
function positions({ start, end, now }) {
  const length = start === null ? 2 * Math.abs(end - now) : end - start;
  const outside = (gap) => Math.min(0.4, Math.max(0.02, gap / (gap + Math.max(length, 1))));
  if (now >= end) {
    return { from: 0, to: 1 - outside(now - end), at: 1 };
  }
  if (start !== null && now < start) {
    return { from: outside(start - now), to: 1, at: 0 };
  }
  return { from: 0, to: 1, at: 1 - (end - now) / length };
}

function lifeInWords({ start, end, now }) {
  if (start !== null && start >= end) {
    return "Ends before it begins";
  }
  const whole = start === null ? "" : ` · lasts ${span(end - start)}`;
  if (now >= end) {
    return `Expired ${span(now - end)} ago${whole}`;
  }
  return start !== null && now < start ? `Begins in ${span(start - now)}${whole}` : `${span(end - now)} left${whole}`;
}

function showLife(life) {
  byId("life").hidden = life === null;
  if (life === null) {
    return;
  }
  const bar = byId("bar");
  for (const [name, share] of Object.entries(positions(life))) {
    bar.style.setProperty(`--${name}`, share);
  }
  bar.classList.toggle("outside", life.now >= life.end || (life.start !== null && life.now < life.start));
  bar.classList.toggle("no-start", life.start === null);
  bar.setAttribute("aria-label", lifeInWords(life));
  byId("life-summary").textContent = lifeInWords(life);
  const times = [["Begins", life.start], ["Server’s clock", life.now], ["Ends", life.end]];
  byId("life-times").replaceChildren(...times
    .sort(([, one], [, other]) => (one ?? -Infinity) - (other ?? -Infinity))
    .map(([label, time]) =>
      element("div", "", element("dt", "", label), element("dd", "", time === null ? "not stated" : utc(time)))));
}

function showToken(token) {
  byId("token-result").hidden = byId("details").hidden = token === null;
  byId("certificate-field").hidden = !token?.boundToCertificate;
  showLife(token?.life ?? null);
  if (token === null) {
    return;
  }
  const note = token.tidied && "What came along with the token (a scheme, quotes or line breaks) was left out.";
  showResult(byId("token-result"), TITLES, token.result, note);
  showChecks(token);
  showMembers("claims", token.claims);
  showMembers("header", token.header);
  byId("contents").hidden = token.claims.length + token.header.length === 0;
  byId("unverified").hidden = token.authentic;
}

function showGateway(gateway) {
  byId("gateway").hidden = gateway === null;
  byId("token-result").classList.toggle("headline", gateway === null);
  if (gateway === null) {
    return;
  }
  const note = gateway.rules.length > 1
    && "Backends may interpret this request in several ways, so it must meet each of these rules.";
  showResult(byId("gateway"), REQUEST_TITLES, gateway.result, note);
  byId("rules").replaceChildren(...gateway.rules.map(({ name, options }) =>
    element("li", "", element("code", "rule", name), ...options.map((option) => element("code", "chip", option)))));
}

function show({ token, gateway }) {
  showToken(token);
  showGateway(gateway);
  byId("announcement").textContent = [
    gateway && `${REQUEST_TITLES[gateway.result.outcome]} at the gateway. ${gateway.result.sentence}`,
    token && `${gateway ? "The token by itself: " : ""}${TITLES[token.result.outcome]}. ${token.result.sentence}`,
  ].filter(Boolean).join(" ");
  byId("welcome").hidden = true;
  byId("answer").hidden = false;
  byId("answer").classList.remove("stale");
}

/** Takes the last token's claims out of the page, not just out of sight. */
function showNothing() {
  byId("answer").hidden = true;
  byId("welcome").hidden = false;
  for (const part of document.querySelectorAll(".decision, #rules, #life-times, #checks, .members, #announcement")) {
    part.replaceChildren();
  }
}

let pending = null;

function abandon() {
  pending?.abort();
  pending = null;
  byId("question").removeAttribute("aria-busy");
  byId("problem").textContent = "";
}

async function ask(signal) {
  const fields = ["token", "method", "host", "path", ...(byId("certificate-field").hidden ? [] : ["certificate"])];
  const question = Object.fromEntries(fields.map((id) => [id, byId(id).value]));
  const reply = await fetch(new URL("check", import.meta.url), {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(question),
    // A redirect would take the token along.
    redirect: "error",
    signal: AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]),
  }).catch(() => {
    throw new Error("The server did not answer. Is it still running?");
  });
  const body = await reply.json().catch(() => null);
  if (reply.ok && body) {
    return body;
  }
  if (reply.status === 413) {
    throw new Error("That is too much text: a token is at most 32 KiB.");
  }
  throw new Error(reply.status === 400 && body?.detail
    ? body.detail
    : `The server answered with status ${reply.status} instead of a result. Is the inspector still on?`);
}

async function inspect() {
  abandon();
  const mine = (pending = new AbortController());
  byId("question").setAttribute("aria-busy", "true");
  const result = await ask(mine.signal).catch((failure) => failure);
  if (pending !== mine) {
    return;
  }
  abandon();
  if (result instanceof Error) {
    showNothing();
    byId("problem").textContent = result.message;
  } else {
    show(result);
  }
}

byId("question").addEventListener("submit", (event) => {
  event.preventDefault();
  inspect();
});

byId("question").addEventListener("input", (event) => {
  abandon();
  // The result on show belongs to other input now.
  byId("answer").classList.add("stale");
  if (event.target.matches("textarea") && event.inputType === "insertFromPaste") {
    inspect();
  }
});

byId("question").addEventListener("reset", () => {
  abandon();
  showNothing();
  byId("certificate-field").hidden = true;
  byId("token").focus();
});

byId("token").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing) {
    event.preventDefault();
    inspect();
  }
});

// The Back button must not bring a token back.
addEventListener("pagehide", () => byId("question").reset());

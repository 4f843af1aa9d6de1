// Calls to the console's server, with the token if it needs one.

import { ask } from "./dialogs.js";
import { html } from "./dom.js";

const TOKEN = "garage_fleet.token";
const TOKEN_FORM = "[A-Za-z0-9._~\\-]+";
const PATIENCE_MS = 15000;

const token = () => localStorage.getItem(TOKEN);

export function call(name, { headers = {}, ...options } = {}) {
  const secret = token() ? { Authorization: `Bearer ${token()}` } : {};
  const signal = AbortSignal.timeout(PATIENCE_MS);
  return fetch(`api/${name}`, { ...options, headers: { ...headers, ...secret }, signal });
}

/** Like `call`, but throws an Error in words for the operator unless it succeeds. */
export async function request(name, options) {
  const response = await call(name, options).catch(() => {
    throw new Error("the console's server did not answer; check whether it took effect");
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error_msg ?? `the server answered with status ${response.status}`);
}

export function post(name, fields) {
  const headers = { "Content-Type": "application/json" };
  return request(name, { method: "POST", headers, body: JSON.stringify(fields) });
}

export function openFeed() {
  const address = new URL("api/feed", location.href.replace(/^http/, "ws"));
  return new WebSocket(address, token() ? ["bearer", token()] : []);
}

export async function askForToken() {
  const input = html("input", {
    name: "token",
    type: "password",
    required: "",
    pattern: TOKEN_FORM,
  });
  const answer = await ask({
    title: token() ? "That token was refused" : "This console needs its token",
    text: "It is the value of GARAGE_FLEET_TOKEN where the garage runs. This browser will keep it.",
    action: "Connect",
    fields: [html("label", {}, "Token", input)],
  });
  if (answer) localStorage.setItem(TOKEN, answer.token);
}

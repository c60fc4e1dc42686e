"use strict";
// Asking the server, and making elements. Text is only ever set as text.

const byId = (id) => document.getElementById(id);

/** An element with these properties. Names with a dash, and `role`, are attributes. */
function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children);
  return element;
}

const button = (text, onclick, more = {}) => make("button", { type: "button", onclick, ...more }, text);
const items = (texts) => texts.map((text) => make("li", {}, text));

const STOPPED = "Planner is not answering. If it was stopped, start it again and open the new address.";
const requests = new Map();

/** Stops the request on a channel. The server then cancels its work. */
function cancel(channel) {
  requests.get(channel)?.abort();
  requests.delete(channel);
}

/**
 * Sends a request in the place of any on the same channel. Each line of the answer goes to the
 * handler of its name. An answer ends with `done` or `faults`, unless it is cancelled.
 */
async function ask(channel, body, handlers) {
  cancel(channel);
  const { signal } = requests.set(channel, new AbortController()).get(channel);
  const fail = (message) => signal.aborted || handlers.faults([{ message }]);
  let hasEnded = false;
  const handle = (line) => {
    const answer = JSON.parse(line);
    hasEnded ||= "done" in answer || "faults" in answer;
    for (const [name, value] of Object.entries(answer)) if (!signal.aborted) handlers[name]?.(value);
  };
  const sent = { method: "POST", signal, body: JSON.stringify({ reading: model?.reading, ...body }) };
  const response = await fetch(`api${location.search}`, sent).catch(() => null);
  if (!response?.ok) return fail(response ? await response.text() : STOPPED);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", part; !(part = await reader.read().catch(() => ({ done: true }))).done; ) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    lines.forEach(handle);
  }
  return hasEnded || fail(STOPPED);
}

function refuse(faults) {
  byId("refusal").textContent = faults.map(({ message }) => message).join("\n");
  byId("refusal").hidden = !faults.length;
  if (faults.length) byId("refusal").scrollIntoView({ block: "nearest" });
}

// Talking to the server, and putting things on the page. Names only ever go in as text.

export const $ = (id) => document.getElementById(id);

export const GONE = "imuforge does not answer; check that `imuforge serve` is still running";

export async function request(path, options) {
  const response = await fetch(path, options).catch((error) => {
    throw error.name === "AbortError" ? error : new Error(GONE);
  });
  if (response.ok) return response;
  const said = await response.json().catch(() => ({}));
  const message = said.error ?? `imuforge failed (status ${response.status}); its terminal has the details`;
  throw Object.assign(new Error(message), { questions: said.questions });
}

export const get = async (path) => (await request(path)).json();

export async function post(path, body = {}, signal = undefined) {
  const headers = { "Content-Type": "application/json" };
  return (await request(path, { method: "POST", headers, body: JSON.stringify(body), signal })).json();
}

/** Runs something that the user asked for, and says what went wrong with it. */
export async function attempt(action) {
  setText($("message"), "");
  try {
    await action();
  } catch (error) {
    if (error.name !== "AbortError") setText($("message"), error.message);
  }
}

export function on(element, type, action) {
  element.addEventListener(type, (event) => {
    event.preventDefault();
    if ((event.submitter ?? element).ariaDisabled !== "true") attempt(() => action(event));
  });
}

/** Left to itself, a link would not show the message of a download that fails. */
export async function download(address) {
  const response = await request(address);
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(make("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Unlike `disabled`, this leaves the keyboard's focus where it is. */
export function enable(button, enabled) {
  button.ariaDisabled = String(!enabled);
}

/** A form's fields, less the empty ones. */
export function fields(form) {
  return Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));
}

/** A screen reader repeats a region whenever it is written to. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

export function styled(className, element) {
  return Object.assign(element, { className });
}

const shown = new WeakMap();

/** Gives an element a child for each item, if the items have changed. */
export function fill(element, items, child = (text) => make("li", text)) {
  const key = JSON.stringify(items);
  if (shown.get(element) === key) return;
  shown.set(element, key);
  element.replaceChildren(...items.map(child));
  recall(element);
}

const keyOf = (input) => input.id || `${input.form.id}.${input.name}`;

/** What is entered under `data-kept` outlasts a reload. */
export function keep({ target }) {
  if (target.closest("[data-kept]")) sessionStorage[keyOf(target)] = JSON.stringify([target.value, target.checked]);
}

export function recall(input) {
  if (!sessionStorage[keyOf(input)]) return;
  const [value, checked] = JSON.parse(sessionStorage[keyOf(input)]);
  const isOffered = !input.options || [...input.options].some((option) => option.value === value);
  if (isOffered) Object.assign(input, { value, checked });
}

export function labelRow([label, ...cells]) {
  const swatch = styled("swatch", make("span"));
  swatch.style.background = colourOf(label);
  return make("tr", make("td", swatch, label), ...cells.map((cell) => make("td", String(cell))));
}

// Tints of Okabe and Ito's colours, on which black text can be read. Every band also carries its name.
const TINTS = ["#7fbfe8", "#f3c766", "#6fcfb0", "#e3a9ca", "#f09d66", "#f0e875", "#b3abe6"];
const colours = new Map();

export function colourOf(label) {
  if (label === "unknown") return "#cfd4da";
  if (!colours.has(label)) colours.set(label, TINTS[colours.size] ?? `hsl(${(colours.size * 137.5) % 360} 55% 72%)`);
  return colours.get(label);
}

export function clock(seconds, digits = 0) {
  const rounded = Math.abs(seconds).toFixed(digits);
  const [hours, minutes] = [Math.floor(rounded / 3600), Math.floor(rounded / 60) % 60];
  const rest = (rounded % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0");
  return `${seconds < 0 && +rounded ? "-" : ""}${hours ? `${hours}:${String(minutes).padStart(2, "0")}` : minutes}:${rest}`;
}

/** Each label that is counted, with its total. */
export function totalsText(totals) {
  return totals.map(([label, total]) => `${label}: ${total.toLocaleString("en")}`).join(", ");
}

export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : noun.endsWith("ch") ? "es" : "s"}`;
}

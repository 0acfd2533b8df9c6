// The Live tab: the source, its scrolling signals, the current activity, and recording examples.

import { Channel } from "./channel.js";
import { $, counted, enable, fields, fill, make, on, post, setText, totalsText } from "./common.js";
import { removeButton } from "./data_set.js";
import { sheetNumber } from "./label.js";
import { draw, offerPositions, painter } from "./plot.js";

const SHOWN_S = 20;
const PHASES = { off: "Not connected", connecting: "Connecting…", waiting: "Waiting for samples…" };

let state = {};
let [pieces, spans, current] = [[], [], null];
const redraw = painter($("live-plot"), paint);

const endOf = (piece) => piece.start_s + piece.rows.length * piece.period_s;

function paint() {
  if (!pieces.length) return;
  const { sensors } = pieces[0];
  const rows = pieces.flatMap((piece) => piece.rows);
  const channels = rows[0].map((_, column) => new Channel(Float32Array.from(rows, (row) => row[column])));
  const stretches = [];
  for (const piece of pieces) {
    if (!piece.continues || !stretches.length) stretches.push([piece.start_s, 0, 0]);
    const stretch = stretches.at(-1);
    stretch[2] += piece.rows.length;
    stretch[1] = stretch[2] / (endOf(piece) - stretch[0]);
  }
  const to = endOf(pieces.at(-1));
  const bands = state.model ? [{ name: "Model", spans }] : [];
  const position = $("live-position").value;
  draw($("live-plot"), { sensors, position, channels, stretches, bands, from: to - SHOWN_S, to, origin: 0 });
}

/** Takes one event of the live run. Only what is in view is kept. */
export function onEvent(event) {
  if (event.kind === "start") {
    [pieces, spans, current] = [[], [], null];
  } else if (event.kind === "samples") {
    const from = endOf(event) - SHOWN_S;
    pieces = [...pieces.filter((each) => endOf(each) > from && `${each.sensors}` === `${event.sensors}`), event];
    spans = spans.filter(([, end]) => end > from);
    const isStale = current?.end_s < endOf(event) - state.model?.window_s - 2 * state.model?.hop_s;
    if (isStale && !state.model.events) current = null; // the last event stays, with its age
  } else {
    if (!(current?.end_s > event.end_s)) current = event;
    if (event.kind === "decision") addSpan(event);
  }
  $("live-plot").hidden = !pieces.length;
  offerPositions($("live-position"), pieces[0]?.sensors ?? []);
  showActivity();
  redraw();
}

/** Windows that overlap part the overlap evenly, as they do in a file's bands. */
function addSpan({ start_s, end_s, label }) {
  const last = spans.at(-1);
  if (last?.[1] >= start_s && last[2] === label) last[1] = end_s;
  else if (last?.[1] >= start_s) spans.push([(last[1] = (last[1] + start_s) / 2), end_s, label]);
  else spans.push([start_s, end_s, label]);
}

function showActivity() {
  const phase = state.live?.phase ?? "off";
  const decided = phase === "on" && current;
  const first = state.model?.events ? "Waiting for an event…" : "Filling the first window…";
  const waiting = state.model && !state.live?.error ? first : "Record examples, then train a model";
  setText($("activity"), decided ? current.label : (PHASES[phase] ?? waiting));
  $("activity").classList.toggle("decided", Boolean(decided));
  $("sureness").hidden = !decided || (current.label === "unknown" && !current.confidence);
  if (!decided) return;
  setText($("confidence"), `${current.confidence}%`);
  const age = state.model?.events && pieces.length ? Math.max(0, endOf(pieces.at(-1)) - current.end_s) : null;
  setText($("age"), age === null ? "" : `${Math.floor(age)} s ago`);
  $("meter").value = current.confidence;
}

function showSource() {
  const { source } = fields($("connection"));
  for (const element of document.querySelectorAll("[data-source]")) element.hidden = element.dataset.source !== source;
  const name = state.opened?.sheets[sheetNumber()];
  setText($("replaying"), name ? `It plays ${name} in real time.` : "It plays the recording that is open under Label.");
}

function keptRow({ file, duration_s, dropped }) {
  const text = `Kept ${file}: ${duration_s.toFixed(1)} s${dropped ? `, with ${counted(dropped, "sample")} filled in` : ""}.`;
  return make("li", make("span", text), removeButton(file.replace("recordings/", "")));
}

export function show(next) {
  if (state.model && next.model?.hash !== state.model.hash) current = null;
  state = next;
  const { phase = "off", error = "", notes = [], askew = [], totals = [], take = null, kept = [] } = state.live ?? {};
  setText($("live-error"), error);
  fill($("live-askew"), askew);
  setText($("live-totals"), totalsText(totals));
  fill($("live-notes"), notes);
  enable($("connect"), phase === "off");
  enable($("disconnect"), phase !== "off");
  enable($("record"), phase === "on" && !take);
  enable($("end-take"), Boolean(take));
  fill($("kept"), kept, keptRow);
  $("take").hidden = !take;
  if (take) {
    Object.assign($("take").querySelector("progress"), { max: take.seconds, value: take.taken_s });
    const what = take.takes > 1 ? `${take.label}, ${take.number} of ${take.takes}` : take.label;
    setText($("take-text"), take.countdown ? `Get ready for ${what}: ${take.countdown}` : `Recording ${what}`);
  }
  showActivity();
  showSource();
}

export const lost = () => show({ ...state, live: null });

for (const id of ["connection", "sheet"]) $(id).addEventListener("change", showSource);
$("live-position").addEventListener("change", redraw);
on($("connection"), "submit", () => post("/api/live/connect", { ...fields($("connection")), sheet: sheetNumber() }));
on($("disconnect"), "click", () => post("/api/live/disconnect"));
on($("example"), "submit", () => post("/api/live/record", fields($("example"))));
on($("end-take"), "click", () => post("/api/live/end-take"));

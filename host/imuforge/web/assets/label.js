// The Label tab: an open recording, its labels, and adding them to the data set.

import { Channel } from "./channel.js";
import { $, attempt, clock, counted, enable, fields, fill, get, labelRow, on, post, request, setText, totalsText } from "./common.js";
import { Viewer } from "./viewer.js";

const form = $("stretch").elements;
let [opened, version, loads, labelByName] = [null, null, 0, ""];

const viewer = new Viewer(
  $("sheet-plot"),
  (start, end, label) => {
    [form.start.value, form.end.value] = [start, end].map((time) => +(time - viewer.scene.origin).toFixed(3));
    form.label.value = label ?? form.label.value;
    offerWhole();
  },
  () => {
    form.label.focus();
    form.label.select();
  },
);

export const sheetNumber = () => Math.max(0, $("sheet").selectedIndex);
const address = (rest = "") => `/api/sheets/${sheetNumber()}${rest}`;

/** The form counts from the recording's start, as the plot's clock does. */
function stretch() {
  const [start, end] = [form.start, form.end].map((input) => input.valueAsNumber + viewer.scene.origin);
  return { start, end, label: form.label.value };
}

/** The label for the whole file is the one that is typed, or else the file's name. */
const wholeLabel = () => form.label.value.trim() || labelByName;
const offerWhole = () => setText($("label-whole"), `Label the whole file${wholeLabel() && ` “${wholeLabel()}”`}`);

async function load(withSamples) {
  const mine = ++loads;
  if (withSamples) viewer.scene = null;
  const [sheet, bytes] = await Promise.all([
    get(address()),
    !viewer.scene && request(address("/samples")).then((response) => response.arrayBuffer()),
  ]);
  if (mine !== loads) return;
  if (bytes) openSheet(sheet, bytes);
  const bands = [{ name: "Labels", spans: sheet.given }];
  viewer.change({ bands: sheet.decided.length ? [{ name: "Model", spans: sheet.decided }, ...bands] : bands });
  const times = sheet.times.map(({ label, bouts, total_s, longest_s, share }) => {
    return [label, bouts, clock(total_s, 1), clock(longest_s, 1), `${(100 * share).toFixed(1)}%`];
  });
  fill($("times"), times, labelRow);
  setText($("sheet-totals"), sheet.totals.length ? `The model counts ${totalsText(sheet.totals)}.` : "");
  setText($("sheet-error"), sheet.error);
  fill($("sheet-askew"), sheet.askew);
  fill($("sheet-faults"), [...opened.faults, ...opened.warnings]);
  fill($("sheet-warnings"), sheet.warnings);
  enable($("undo"), sheet.edits > 0);
  $("save-labelled").href = address("/labelled.csv");
  Object.assign($("save-decisions"), { href: address("/decisions.csv"), hidden: !sheet.decided.length });
  $("sheet-view").hidden = false;
}

function openSheet({ name, subject, sensors, stretches }, bytes) {
  const rows = bytes.byteLength / (12 * sensors.length);
  const channel = (_, number) => new Channel(new Float32Array(bytes, 4 * rows * number, rows));
  viewer.open(sensors, Array.from({ length: 3 * sensors.length }, channel), stretches);
  const length = clock(viewer.span, +(viewer.span < 10));
  setText($("sheet-name"), `${name}: ${length} at ${+stretches[0][1].toFixed(1)} Hz`);
  setText($("added"), "");
  $("stretch").reset();
  labelByName = name.split("/").at(-1).replace(/[\d\s_()-]*(\.\w+)?$/, "");
  offerWhole();
  if (subject) $("adding").elements.person.value = subject;
}

on($("sheet"), "change", () => load(true));
on($("undo"), "click", () => post(address("/undo")));
on($("stretch"), "submit", async () => {
  await post(address("/label"), stretch());
  $("sheet-plot").focus();
});
form.label.addEventListener("input", offerWhole);
on($("label-whole"), "click", () => {
  if (!wholeLabel()) throw new Error("the file's name gives no label; type one in “Label”");
  return post(address("/label"), { start: viewer.scene.origin, end: viewer.end, label: wholeLabel() });
});
for (const input of [form.start, form.end]) {
  input.addEventListener("input", () => {
    const { start, end } = stretch();
    viewer.change({ selection: start < end ? [start, end] : null });
  });
}
on($("adding"), "submit", async ({ submitter }) => {
  const isOne = submitter === $("add-stretch");
  if (isOne && !$("stretch").reportValidity()) return;
  setText($("added"), "Adding…");
  const body = { ...fields($("adding")), stretch: isOne ? stretch() : null, every_sheet: submitter === $("add-every") };
  const { added = 0, known, moved = 0 } = await post(address("/examples"), body).finally(() => setText($("added"), ""));
  const said = [counted(added + moved, "stretch"), moved && `${moved} replaced an old label`, known && `${known} there already`];
  setText($("added"), `Added ${said.filter(Boolean).join("; ")}.`);
});

export function show(state) {
  const now = `${state.model?.hash} ${state.edits}`;
  const [isNew, hasChanged] = [state.opened?.number !== opened?.number, now !== version];
  [opened, version] = [state.opened, now];
  fill($("sheet"), opened?.sheets ?? [], (name) => new Option(name));
  $("sheet").hidden = $("add-every").hidden = !(opened?.sheets.length > 1);
  setText($("add-every"), `Add from all ${opened?.sheets.length} recordings`);
  $("unsaved").hidden = state.is_saved;
  if (!opened) $("sheet-view").hidden = true;
  else if (isNew || hasChanged) attempt(() => load(isNew));
}

// The tabs, and the stream of events that keeps all of them up to date.

import { $, GONE, colourOf, counted, download, fill, keep, on, recall, setText } from "./common.js";
import * as dataSet from "./data_set.js";
import * as label from "./label.js";
import * as live from "./live.js";
import * as opening from "./opening.js";
import * as train from "./train.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

function choose(chosen) {
  for (const tab of tabs) {
    Object.assign(tab, { ariaSelected: String(tab === chosen), tabIndex: tab === chosen ? 0 : -1 });
    $(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  if ($("message").textContent !== GONE) setText($("message"), "");
  history.replaceState(null, "", chosen.id.replace("tab-", "/#")); // with no token, which a cookie now holds
  dataSet.load();
}

tabs.forEach((tab, number) => {
  tab.addEventListener("click", () => choose(tab));
  tab.addEventListener("keydown", ({ key }) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!step) return;
    const next = tabs.at((number + step) % tabs.length);
    choose(next);
    next.focus();
  });
});
choose($(location.hash.replace("#", "tab-")) ?? tabs[0]);
opening.start(() => $("panel-live").hidden && choose(tabs[0]));

document.querySelectorAll("[data-kept] [name], #target").forEach(recall);
addEventListener("input", keep);
for (const link of document.querySelectorAll("a[download]")) on(link, "click", () => download(link.href));

function describe({ hash, labels, sensors, rate_hz, events }) {
  const from = sensors.length > 3 ? `${sensors.length} sensors` : sensors.join(", ");
  return `Model ${hash}: ${events ? counted(labels.length, "event") : `${labels.length} activities`} from ${from} at ${rate_hz}\u00a0Hz`;
}

function show(state) {
  const { model } = state;
  const labels = [...new Set([...(model?.labels ?? []), ...state.examples.map((each) => each.label)])];
  labels.forEach(colourOf);
  fill($("labels"), labels, (name) => new Option("", name));
  setText($("model"), model ? describe(model) : "No model yet");
  for (const part of [opening, label, live, dataSet, train]) part.show(state);
}

const events = new EventSource("/api/events");
events.onmessage = ({ data }) => {
  for (const event of JSON.parse(data)) (event.kind === "state" ? show : live.onEvent)(event);
};
events.onerror = () => {
  setText($("message"), GONE);
  live.lost();
  // A stream that starts again repeats the live run's last events, or is another server's.
  events.onopen = () => location.reload();
};

// The data set's card: what it has of each activity, its faults, and its takes, each of which can be removed.

import { $, clock, fill, get, labelRow, make, on, post, setText, styled } from "./common.js";

let [version, loaded] = [null, null];

export function removeButton(take) {
  const button = Object.assign(make("button", "Remove"), { type: "button", ariaLabel: `Remove ${take}` });
  on(button, "click", async () => {
    await post("/api/takes/remove", { take });
    if (!$("panel-train").hidden) {
      $("removed").hidden = false;
      $("put-back").focus();
    }
  });
  return button;
}

/** Inspecting reads every take, so it waits until the card is in view. */
export function load() {
  if ($("panel-train").hidden || version === loaded) return;
  const mine = (loaded = version);
  const loading = async () => {
    const { takes } = await get("/api/takes");
    if (mine !== loaded) return;
    const row = (take) => make("li", make("span", take), styled("quiet", make("span")), removeButton(take));
    fill($("takes"), takes, row);
    $("takes-title").hidden = !takes.length;
    const { faults, seconds } = await get("/api/takes/inspection");
    if (mine !== loaded) return;
    fill($("faults"), faults);
    takes.forEach((take, at) => setText($("takes").children[at].children[1], seconds[take] ? clock(seconds[take], 1) : ""));
  };
  loading().catch((error) => setText($("message"), error.message));
}

export function show({ recordings, examples, advice, last_removed, takes_version }) {
  const rows = [...new Set(examples.map((each) => each.label))].sort().map((label) => {
    const homes = examples.filter((each) => each.label === label);
    return [label, homes.length, homes.reduce((files, each) => files + each.files, 0)];
  });
  fill($("examples"), rows, labelRow);
  setText($("recordings"), recordings);
  setText($("advice"), advice ?? "");
  $("removed").hidden = !last_removed;
  setText($("removed-text"), `Removed ${last_removed}.`);
  version = takes_version;
  load();
}

on($("put-back"), "click", () => post("/api/takes/put-back"));
addEventListener("focus", () => post("/api/examples/count").catch(() => {})); // back from a file manager, perhaps

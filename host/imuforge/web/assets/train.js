// The Train tab's long work, which takes the data set to validated firmware.

import { $, attempt, download, enable, fields, fill, on, post, setText } from "./common.js";
import { describe } from "./results.js";

const buttons = [...document.querySelectorAll("[data-job]")];
const JOBS = {
  train: { name: "Training", form: "training" },
  report: { name: "The report", form: "training" },
  build: { name: "The build", needsModel: true },
  validate: { name: "Validation", needsModel: true },
  flash: { name: "Flashing", form: "connected", needsModel: true, writes: "this model" },
  flash_recorder: { name: "Flashing", form: "connected", writes: "the recorder" },
  validate_board: { name: "Validation", form: "connected", needsModel: true },
};
const ENDINGS = { done: "is done", failed: "failed", cancelled: "was cancelled, and changed nothing" };

let state = null;
/** A download that waits for a build: its board, and the last job to have ended before that build. */
let awaited = null;

const isBuilt = () => state.results.build?.board === $("board").value;

function start(kind) {
  const { form, writes } = JOBS[kind];
  const board = $("board").value;
  if (writes && !confirm(`Write ${writes} to the ${state.boards[board]}? It replaces the program that is on it.`)) return;
  return post("/api/jobs", { ...(form ? fields($(form)) : {}), kind, board });
}

/** Downloads the chosen board's firmware, after building it if the last build was another's. */
async function saveFirmware() {
  if (isBuilt()) return download($("save-firmware").href);
  awaited = { board: $("board").value, after: state.job?.phase === "running" ? null : state.job?.id };
  await start("build").catch((error) => {
    awaited = null;
    throw error;
  });
}

function saveAwaited({ job }) {
  if (!awaited || !job || job.id === awaited.after || job.phase === "running") return;
  if (awaited.board === $("board").value && isBuilt()) attempt(saveFirmware);
  awaited = null;
}

function showJob({ kind, phase, task, done, total, error = "", warnings, can_cancel }) {
  const [progress, running] = [$("job").querySelector("progress"), phase === "running"];
  const row = document.querySelector(`[data-job=${kind}]`).parentElement;
  if (row.nextElementSibling !== $("job")) row.after($("job")); // where the eye and the keyboard are
  progress.hidden = !running;
  $("cancel-job").hidden = !(running && can_cancel);
  if (total > 1) Object.assign(progress, { max: total, value: done });
  else progress.removeAttribute("value");
  setText($("job-text"), running ? `${task}…` : `${JOBS[kind].name} ${ENDINGS[phase]}.`);
  setText($("job-error"), error);
  fill($("job-warnings"), phase === "failed" ? warnings : []);
}

/** Each caveat stands beside its figure, and any other warning is given once. */
function showResults(results) {
  const warned = [];
  for (const kind of Object.keys(JOBS)) {
    const result = kind === "build" && !isBuilt() ? null : results[kind];
    const { caveats = [], warnings = [] } = result ?? {};
    warned.push(...caveats);
    const notes = warnings.filter((each) => !warned.includes(each));
    warned.push(...notes);
    fill($(`${kind}-result`), result ? [[kind, result, caveats, notes]] : [], describe);
  }
}

export function show(next) {
  const { model, boards, job, results } = (state = next);
  const isIdle = job?.phase !== "running";
  fill($("board"), Object.entries(boards), ([name, title]) => new Option(title, name, false, name === "nrf52840-dk"));
  $("job").hidden = !job;
  if (job) showJob(job);
  showKind();
  showResults(results);
  for (const button of buttons) enable(button, isIdle && (model !== null || !JOBS[button.dataset.job].needsModel));
  for (const link of document.querySelectorAll("[data-needs=model]")) enable(link, Boolean(model));
  enable($("save-firmware"), isBuilt() || (model !== null && (isIdle || job.kind === "build")));
  $("save-firmware").search = new URLSearchParams({ board: $("board").value });
  const to = $("target").value;
  $("save-source").search = new URLSearchParams(to === "sketch" ? { to: "arduino", board: $("board").value } : { to });
  saveAwaited(state);
  $("report-card").hidden = !results.report;
  if (results.report && $("report").dataset.of !== results.report.path) {
    $("report").dataset.of = results.report.path;
    $("report").src = "/report.html";
  }
}

/** An event has no window, so those fields are not sent. */
function showKind() {
  const { events, window, hop, smooth, count } = $("training").elements;
  for (const input of [window, hop, smooth, count]) input.disabled = events.checked;
  [$("for-events").hidden, $("for-windows").hidden] = [!events.checked, events.checked];
}

$("training").addEventListener("change", showKind);
on($("training"), "submit", () => start("train"));
on($("connected"), "submit", () => {}); // Enter in its one field must not reload the page
for (const button of buttons.filter((each) => each.dataset.job !== "train")) {
  on(button, "click", () => start(button.dataset.job));
}
on($("cancel-job"), "click", () => post("/api/jobs/cancel"));
on($("save-firmware"), "click", saveFirmware);
for (const id of ["board", "target"]) $(id).addEventListener("change", () => state && show(state));

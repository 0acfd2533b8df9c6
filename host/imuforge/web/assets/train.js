// The Train tab: the data set, and the long work that takes it to validated firmware.

import { $, counted, enable, fields, fill, labelRow, make, on, post, setText } from "./common.js";

const buttons = [...document.querySelectorAll("[data-job]")];
const NAMES = { train: "Training", report: "The report", build: "The build", validate: "Validation" };
const ENDINGS = { done: "is done", failed: "failed", cancelled: "was cancelled, and changed nothing" };

const sizes = ({ flash, ram }) => `${counted(flash, "byte")} of flash and ${ram.toLocaleString("en")} of RAM`;

const percent = (share) => `${(100 * share).toFixed(1)}%`;

// A result that an earlier release stored has no `worn`.
const RESULTS = {
  train({ worn, window_s, ...size }) {
    const trained = worn ? ` Its window is ${+window_s.toFixed(2)} s, and it is trained for this wear: ${worn}.` : "";
    return `The model takes ${sizes(size)}.${trained} It now decides under Label and Live; the report tells how well.`;
  },
  report({ worn, worn_accuracy, accuracy, mounting, as_worn, split, has_rare_classes, macro_f1, recalls }) {
    if (accuracy === null) return "";
    const tested = { subject: "people left out of training", time: "later time of the same people" }[split];
    const where = tested ?? "this data set, which the model may have been trained on";
    if (!worn) return `Accuracy is ${percent(accuracy)} as recorded, on ${where}.`;
    const rare = has_rare_classes ? `Some activities are rare. Macro F1 is ${macro_f1.toFixed(3)}; recall is ${recalls}. ` : "";
    const beside = mounting === "fixed" ? `${percent(as_worn.tilted)} if 30 degrees askew` : `${percent(accuracy)} as recorded`;
    return `${rare}Accuracy is ${percent(worn_accuracy)} as worn (${worn}) and ${beside}, on ${where}.`;
  },
  build: (result) => `The ${result.board} firmware takes ${sizes(result)}.`,
  validate({ board, windows, mismatches, first_mismatch }) {
    const verdict = mismatches ? first_mismatch : "every feature, score and class equals Python's";
    return `${counted(mismatches, "mismatch")} in ${counted(windows, "window")} on ${board}, in emulation: ${verdict}.`;
  },
};

function start(kind) {
  const trains = kind === "train" || kind === "report";
  return post("/api/jobs", { ...(trains ? fields($("training")) : {}), kind, board: $("board").value });
}

function showExamples(examples) {
  const rows = [...new Set(examples.map((each) => each.label))].sort().map((label) => {
    const homes = examples.filter((each) => each.label === label);
    return [label, homes.length, homes.reduce((files, each) => files + each.files, 0)];
  });
  fill($("examples"), rows, labelRow);
}

function showJob({ kind, phase, task, done, total, error = "", warnings }) {
  const [progress, running] = [$("job").querySelector("progress"), phase === "running"];
  const row = document.querySelector(`[data-job=${kind}]`).parentElement;
  if (row.nextElementSibling !== $("job")) row.after($("job")); // where the eye and the keyboard are
  progress.hidden = $("cancel-job").hidden = !running;
  if (total > 1) Object.assign(progress, { max: total, value: done });
  else progress.removeAttribute("value");
  setText($("job-text"), running ? `${task}…` : `${NAMES[kind]} ${ENDINGS[phase]}.`);
  setText($("job-error"), error);
  fill($("job-warnings"), phase === "failed" ? warnings : []);
}

export function show({ recordings, model, examples, boards, job, results }) {
  setText($("recordings"), recordings);
  showExamples(examples);
  fill($("board"), Object.entries(boards), ([name, title]) => new Option(title, name, false, name === "nrf52840-dk"));
  $("job").hidden = !job;
  if (job) showJob(job);
  const warned = [];
  for (const button of buttons) {
    const kind = button.dataset.job;
    enable(button, job?.phase !== "running" && (model !== null || kind === "train" || kind === "report"));
    const { caveats = [], warnings: all = [] } = results[kind] ?? {};
    const warnings = [...new Set([...caveats, ...all.filter((each) => !warned.includes(each))])];
    fill($(`${kind}-result`), results[kind] ? [RESULTS[kind](results[kind]), ...warnings] : [], (text) => make("p", text));
    warned.push(...warnings);
  }
  for (const link of document.querySelectorAll("[data-needs=model]")) enable(link, Boolean(model));
  enable($("save-firmware"), Boolean(results.build));
  $("report-card").hidden = !results.report;
  if (results.report && $("report").dataset.of !== results.report.path) {
    $("report").dataset.of = results.report.path;
    $("report").src = "/report.html";
  }
}

on($("training"), "submit", () => start("train"));
for (const button of buttons.filter((each) => each.dataset.job !== "train")) {
  on(button, "click", () => start(button.dataset.job));
}
addEventListener("focus", () => post("/api/examples/count").catch(() => {})); // back from a file manager, perhaps
on($("cancel-job"), "click", () => post("/api/jobs/cancel"));
$("target").addEventListener("change", ({ target }) => ($("save-source").search = `to=${target.value}`));

// What each kind of job has found, in words.

import { counted, make, styled } from "./common.js";

const sizes = ({ flash, ram }) => `${counted(flash, "byte")} of flash and ${ram.toLocaleString("en")} of RAM`;

function validation({ board, windows, mismatches, first_mismatch }, where) {
  const verdict = mismatches ? first_mismatch : "every feature, score and class equals Python's";
  if (!windows && mismatches) return `Nothing was compared on ${board}, ${where}: ${verdict}.`;
  return `${counted(mismatches, "mismatch")} in ${counted(windows, "window")} on ${board}, ${where}: ${verdict}.`;
}

// A result that an earlier release stored has no `worn` and no `verdict`.
const SENTENCES = {
  train({ worn, window_s, trigger, counted = [], ...size }) {
    const decides = trigger ? `An event is ${trigger}` : `Its window is ${+window_s?.toFixed(2)}\u00a0s`;
    const trained = worn ? ` ${decides}, and it is trained for this wear: ${worn}.` : "";
    const counts = counted.length ? ` It counts ${counted.join(", ")}.` : "";
    return `The model takes ${sizes(size)}.${trained}${counts} It now decides under Label and Live.`;
  },
  report({ verdict, accuracy, split }) {
    if (verdict || typeof accuracy !== "number") return "";
    const tested = { subject: "people left out of training", time: "later time of the same people" }[split];
    return `Accuracy is ${(100 * accuracy).toFixed(1)}% as recorded, on ${tested ?? "this data set"}.`;
  },
  build: (result) => `The ${result.board} firmware takes ${sizes(result)}.`,
  validate: (result) => validation(result, "in emulation"),
  validate_board: (result) => validation(result, `at ${result.port}`),
  flash({ hash, board, port, replay_only }) {
    return `Wrote model ${hash}${replay_only ? ", for validation only," : ""} to ${board} at ${port}, which then gave that hash.`;
  },
  flash_recorder: ({ board, port }) => `Wrote the recorder to ${board} at ${port}. Record from it under Live.`,
};

/** A result's elements: its leading figure, what it means, its caveats, and then its other warnings. */
export function describe([kind, result, caveats, notes]) {
  const list = (className, items) => styled(className, make("ul", ...items.map((item) => make("li", item))));
  const { figure = "", text = "" } = result.verdict ?? {};
  const scores = [styled("figure", make("p", figure)), make("p", text)];
  const sentence = make("p", SENTENCES[kind](result));
  const warnings = list("warnings", caveats);
  return make("div", ...(result.verdict ? [...scores, warnings, sentence] : [sentence, warnings]), list("notes", notes));
}

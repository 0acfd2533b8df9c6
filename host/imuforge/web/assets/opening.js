// Sends dropped or chosen files to the server, and has them read.

import { $, attempt, fields, fill, on, post, request, setText } from "./common.js";

let upload = null;
let underWay = null;
let isSaved = true;

const mayReplace = () => isSaved || confirm("You have labels that are neither saved nor added. Go on, and lose them?");

/** Shows that `work(signal)` is under way, and lets it be cancelled. */
async function showing(work) {
  underWay?.abort();
  const mine = (underWay = new AbortController());
  $("opening").hidden = false;
  try {
    await work(mine.signal);
  } finally {
    if (underWay === mine) $("opening").hidden = true;
  }
}

async function read(options, signal) {
  setText($("opening-text"), "Reading");
  ask([]);
  try {
    await post(`/api/open/${upload}`, options, signal);
  } catch (error) {
    ask(error.questions ?? []);
    const named = [...$("reading").querySelectorAll("label")].filter((label) => error.message.includes(`“${nameOf(label)}”`));
    for (const label of named) label.control.ariaInvalid = "true";
    if (named.length) $("how-to-read").open = true;
    throw error;
  }
}

const nameOf = (label) => label.firstChild.textContent.split(",")[0].trim();

/** Puts each question's guess in its field. Units add up, since each is another quantity's. */
function ask(questions) {
  const form = $("reading").elements;
  for (const input of form) input.ariaInvalid = null;
  for (const { field, guess } of questions) {
    const others = field === "units" ? form.units.value.split(",").filter((unit) => unit.trim()) : [];
    const quantities = guess.split(",").map(quantityOf);
    form[field].value = [...others.filter((unit) => !quantities.includes(quantityOf(unit))), guess].join(",");
  }
  fill($("questions"), questions.map(({ text }) => text));
}

const quantityOf = (unit) => unit.split("=")[0].trim();

/** Each drop starts with no options: one file's units must not be taken for the next's. */
function open(files) {
  if (!mayReplace()) return;
  $("reading").reset();
  return showing(async (signal) => {
    ({ upload } = await post("/api/uploads", {}, signal));
    for (const file of files) {
      setText($("opening-text"), `Taking ${file.name}`);
      const address = `/api/uploads/${upload}?${new URLSearchParams({ name: file.name })}`;
      await request(address, { method: "PUT", body: file, signal });
    }
    $("read-again").disabled = false;
    await read({}, signal);
  });
}

export function show(state) {
  isSaved = state.is_saved;
}

/** `dropped()` is called before a drop is read. */
export function start(dropped) {
  for (const id of ["choose", "choose-replay"]) on($(id), "click", () => $("files").click());
  on($("files"), "change", ({ target }) => {
    const files = [...target.files];
    target.value = "";
    return files.length && open(files);
  });
  on($("reading"), "submit", () => mayReplace() && showing((signal) => read(fields($("reading")), signal)));
  on($("cancel-opening"), "click", () => {
    underWay.abort();
    $("read-again").disabled = true;
    return post("/api/uploads"); // the server opens only the last drop
  });

  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type !== "drop") return;
      const hasFolder = [...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory);
      const files = [...event.dataTransfer.files];
      dropped();
      attempt(() => (hasFolder ? Promise.reject(new Error("that is a folder; zip it, or drop its files")) : open(files)));
    });
  }
}

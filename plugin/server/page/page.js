// The page talks to /v1/count, /v1/check and /v1/complete as any client does.
// Text from the user or the model reaches the document only through textContent.
"use strict";

const typingPauseMs = 200;
const shownTokens = 8;
const byId = (id) => document.getElementById(id);

let counting = new AbortController();
let completing = new AbortController();
let typingTimer;
let steps = [];
const otherTemplate = { text: "self.total > 100 && ...", isForCEL: true };
let currentStep = 0;
let shownResults = [];
let question;
let skipped = [];
const answers = new Set(); // the examples that the model is not shown, so that its prompt stays the same

function element(tag, text = "", className = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  made.className = className;
  return made;
}

function say(id, text, className) {
  byId(id).textContent = text;
  byId(id).className = className;
}

function markCurrent(buttons, index) {
  buttons.forEach((button, i) => button.setAttribute("aria-current", i === index));
}

function plural(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${Number(count) === 1 ? "" : "s"}`;
}

async function call(path, request, signal) {
  const headers = { "Content-Type": "application/json" };
  if (byId("key").value) headers.Authorization = `Bearer ${byId("key").value}`;
  const method = request ? "POST" : "GET";
  const response = await fetch(path, { method, headers, signal, body: JSON.stringify(request) });
  if (response.status === 401) byId("key-row").hidden = false;
  const reply = await response.json();
  if (!response.ok) throw Object.assign(new Error(reply.error.message), reply.error);
  return reply;
}

function optionalNumber(id) {
  return byId(id).value === "" ? undefined : Number(byId(id).value);
}

function languageFields() {
  const context = byId("context").value;
  return {
    template: byId("template").value,
    context: ["custom", "cel"].includes(context) ? byId(context).value + "\n" : context,
    result: byId("result").value.trim(),
    hole: byId("hole").value,
    max_length: optionalNumber("max-length"),
  };
}

function describeCount(digits) {
  if (digits.length <= 15) return plural(BigInt(digits), "well-typed function");
  return `${digits[0]}.${digits.slice(1, 3)} × 10^${digits.length - 1} well-typed functions`;
}

function pointAt(error) {
  const line = error?.line && byId("template").value.split("\n")[error.line - 1];
  byId("where").hidden = !line;
  if (line) byId("where").textContent = `${line.replaceAll("\t", " ")}\n${" ".repeat(error.column - 1)}^`;
}

async function count() {
  counting.abort();
  counting = new AbortController();
  const { signal } = counting;
  showWarnings([]);
  try {
    const reply = await call("v1/count", languageFields(), signal);
    const empty = reply.count === "0";
    const reason = empty ? `\n${(reply.notes ?? []).join("\n")}` : "";
    say("verdict", describeCount(reply.count) + reason, empty ? "bad" : "good");
    byId("verdict").title = reply.count;
    pointAt(null);
    if (reply.count === "1" || empty) await check(signal);
  } catch (error) {
    if (error.name === "AbortError") return;
    // Counting costs more than completing, so a template that is too large for it may still be fine.
    const uncounted = error.code === "over_limit" && !error.line;
    say("verdict", uncounted ? `Not counted: ${error.message}` : error.message, uncounted ? "hint" : "bad");
    byId("verdict").title = "";
    pointAt(error);
  }
}

// check adds what only a whole rule has: its type and its warnings, or that it is valid CEL outside the subset.
async function check(signal) {
  const { max_length, ...fields } = languageFields();
  const reply = await call("v1/check", fields, signal).catch((error) => { // a template with holes is no rule
    if (error.outside_subset) say("verdict", error.message, "bad");
  });
  const result = reply?.results[0];
  if (result?.type) byId("verdict").textContent += ` of type ${result.type}`;
  if (result) showWarnings(result.warnings ?? []);
}

function showWarnings(warnings) {
  byId("warnings").replaceChildren(...warnings.map((warning) => element("li", describeWarning(warning), "warning")));
}

function describeWarning(warning) {
  return `Warning: ${warning.line}:${warning.column}: ${warning.message}`;
}

// chooseContext shows the context's text. A function is no rule, so each syntax keeps a template of its own.
function chooseContext() {
  const context = byId("context").value;
  for (const id of ["custom", "cel"]) byId(`${id}-row`).hidden = context !== id;
  if ((context === "cel") === otherTemplate.isForCEL) {
    [byId("template").value, otherTemplate.text] = [otherTemplate.text, byId("template").value];
    otherTemplate.isForCEL = !otherTemplate.isForCEL;
    byId("data").open = context === "cel";
  }
}

function dataField(id) {
  return byId(id).value.trim() ? byId(id).value : undefined;
}

function countSoon() {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(count, typingPauseMs);
}

function exampleLines() {
  return byId("examples").value.split("\n").filter((line) => line.trim());
}

// complete reports whether there are results.
async function complete() {
  completing = new AbortController();
  setBusy(true);
  showResults([]);
  showQuestion(undefined);
  byId("emitted").hidden = true;
  say("message", "Working…", "hint");
  const request = {
    ...languageFields(),
    model: byId("model").value,
    prompt: byId("prompt").value,
    example: exampleLines().filter((line) => !answers.has(line)),
    answer: exampleLines().filter((line) => answers.has(line)),
    skip: skipped,
    accept: dataField("accept"),
    reject: dataField("reject"),
    old: dataField("old"),
    emit: byId("emit").value,
    temperature: optionalNumber("temperature"),
    n: optionalNumber("n"),
    steps: byId("model").value !== "uniform",
  };
  request.ask = byId("ask").checked || Boolean(exampleLines().length || request.accept || request.reject);
  try {
    const reply = await call("v1/complete", request, completing.signal);
    say("message", (reply.notes ?? []).filter((note) => !note.startsWith("warning: ")).join("\n"), "hint");
    showResults(reply.results);
    showQuestion(reply.results[0]?.question);
    byId("emitted").textContent = reply[request.emit] ?? "";
    byId("emitted").hidden = !request.emit;
    return true;
  } catch (error) {
    if (error.name === "AbortError") say("message", "Stopped.", "hint");
    else say("message", error.message, "bad");
    return false;
  } finally {
    setBusy(false);
  }
}

function showQuestion(next) {
  question = next;
  byId("question").hidden = !question;
  byId("settled").hidden = true;
  if (!question) return;
  byId("for").hidden = !question.named;
  byId("input").textContent = question.named;
  byId("choices").replaceChildren(...question.choices.map((choice) => {
    const button = Object.assign(element("button"), { type: "button" });
    button.append(element("code", choice.output), element("small", `as in ${choice.body}`));
    button.addEventListener("click", () => answer(choice.example));
    return button;
  }));
}

// answer adds an example. If that cannot be read, or no function passes it, the question is put again.
async function answer(example) {
  const [asked, results, before] = [question, shownResults, byId("examples").value];
  const after = [...exampleLines(), example];
  answers.add(example);
  byId("examples").value = after.join("\n");
  byId("examples").rows = Math.min(after.length + 1, 8);
  if (await complete()) {
    byId("value").value = "";
    goOn();
  } else if (!completing.signal.aborted) {
    if (byId("examples").value === after.join("\n")) byId("examples").value = before;
    showResults(results);
    showQuestion(asked);
    byId("value").focus();
  }
}

async function skip() {
  skipped.push(question.input);
  if (await complete()) goOn();
}

function goOn() {
  if (question) byId("asked").focus();
  else settle(skipped.length ? "No question is left but those that were skipped." : "No other plausible meaning is left.");
}

// settle ends the questions, and shows the examples as flags for a POSIX shell.
function settle(outcome) {
  const flags = [...["accept", "reject", "old"].map((id) => [id, dataField(id)]), ...exampleLines().map((line) => ["example", line])]
    .filter(([, value]) => value)
    .map(([name, value]) => `--${name} '${value.replaceAll("'", "'\\''")}'`);
  showQuestion(undefined);
  byId("outcome").textContent = outcome + (flags.length ? " The examples to keep:" : "");
  byId("kept").textContent = flags.join(" \\\n");
  byId("kept").hidden = flags.length === 0;
  byId("settled").hidden = false;
}

function setBusy(busy) {
  byId("complete").disabled = busy;
  byId("stop").hidden = !busy;
}

function describeResult(result) {
  const facts = [result.engine, plural(result.model_calls, "model call")];
  if (result.type) facts.unshift(result.type);
  if (result.guarded) facts.push("guards added");
  if (result.met_length_bound) facts.push("met the bound on its length");
  if (result.logprob !== undefined) facts.push(`log-probability ${result.logprob.toFixed(2)}`);
  return facts.join(" · ");
}

function showResults(results) {
  shownResults = results;
  const buttons = results.map((result, index) => {
    const button = element("button");
    button.append(element("code", result.text), element("small", describeResult(result)));
    button.append(...(result.warnings ?? []).map((warning) => element("small", describeWarning(warning), "warning")));
    button.addEventListener("click", () => {
      markCurrent(buttons, index);
      showTokens(result.steps ?? []);
    });
    return button;
  });
  byId("results").replaceChildren(...buttons.map((button) => {
    const item = element("li");
    item.append(button);
    return item;
  }));
  showTokens([]);
  buttons[0]?.click();
}

function tokenLabel(token) {
  if (token.end) return "‹end›";
  return token.text.replaceAll(" ", "·").replaceAll("\n", "↵").replaceAll("\t", "→") || "‹control›";
}

function showTokens(resultSteps) {
  steps = resultSteps;
  byId("stepper").hidden = steps.length === 0;
  byId("tokens").replaceChildren(...steps.map((step, index) => {
    const button = element("button", tokenLabel(step.token), step.forced ? "forced" : "");
    button.addEventListener("click", () => showStep(index));
    return button;
  }));
  if (steps.length > 0) showStep(Math.max(0, steps.findIndex((step) => !step.forced)));
}

function showStep(index) {
  currentStep = index;
  const step = steps[index];
  markCurrent([...byId("tokens").children], index);
  byId("previous").disabled = index === 0;
  byId("next").disabled = index === steps.length - 1;
  byId("position").textContent = `token ${index + 1} of ${steps.length}${step.forced ? ", forced" : ""}`;
  byId("allowed-title").textContent = `The mask allowed ${plural(step.allowed_count, "token")}`;
  byId("forced-hint").hidden = !step.forced;
  byId("tables").hidden = step.forced;
  byId("wanted").replaceChildren(...step.wanted.map((token) => tokenRow(token, step)));
  byId("allowed").replaceChildren(...step.allowed.slice(0, shownTokens).map((token) => tokenRow(token, step)));
}

function tokenRow(token, step) {
  let verdict = "";
  if (token.masked) verdict = "masked";
  else if (token.text === step.token.text && token.end === step.token.end) verdict = "chosen";

  const bar = element("td");
  bar.append(Object.assign(element("progress"), { value: token.probability ?? 0 }));
  const percent = token.probability === undefined ? "" : `${(100 * token.probability).toFixed(1)}%`;
  const row = element("tr", "", verdict);
  row.append(element("td", tokenLabel(token)), bar, element("td", percent), element("td", verdict));
  return row;
}

async function listModels() {
  try {
    const reply = await call("v1/models");
    byId("model").replaceChildren(...reply.data.map((model) => element("option", model.id)));
  } catch (error) {
    say("message", error.message, "bad");
  }
}

byId("context").addEventListener("input", chooseContext);
for (const id of ["template", "context", "custom", "cel", "result", "hole", "max-length", "key"]) {
  byId(id).addEventListener("input", countSoon);
}
byId("key").addEventListener("change", listModels);
byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  skipped = [];
  answers.clear();
  complete();
});
byId("question").addEventListener("submit", (event) => {
  event.preventDefault();
  answer(`${question.input} => ${byId("value").value}`.trim());
});
byId("skip").addEventListener("click", skip);
byId("enough").addEventListener("click", () => settle("Stopped before one meaning was left."));
byId("stop").addEventListener("click", () => completing.abort());
byId("previous").addEventListener("click", () => showStep(currentStep - 1));
byId("next").addEventListener("click", () => showStep(currentStep + 1));
listModels();
count();

// The marking page's script. marking_page.py puts it into marking.html.

/** @typedef {{points: number | null, ticks: number[], comment: string}} Mark  Unmarked while points is null. */
/**
 * @typedef {object} Draft  Work on one answer, as the browser keeps it.
 * @property {Mark} mark
 * @property {string[]} history  The gist of the decision that it began from, and of each save since.
 */
/**
 * @typedef {object} Answer
 * @property {string} id  Stands for the assignment, the student, the question and the answer's text.
 * @property {string} who
 * @property {string} exercise
 * @property {string} fingerprint
 * @property {Mark} decided  What came with the page.
 * @property {DocumentFragment} content
 * @property {Draft} draft
 */

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} kind */
const templates = (kind) => [...document.querySelectorAll("template")].filter((each) => each.className === kind);
const chooser = /** @type {HTMLSelectElement} */ (part("question"));
const pointsBox = /** @type {HTMLInputElement} */ (part("points"));
const commentBox = /** @type {HTMLTextAreaElement} */ (part("comment"));
const tickBoxes = () => [...part("rubric").querySelectorAll("input")];
const prefix = `armalab/${document.body.dataset.id}/`;

/** @param {string} name */
function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(prefix + name) ?? "null");
  } catch {
    return null;
  }
}

/** @param {string} name @param {unknown} value */
function keep(name, value) {
  try {
    localStorage.setItem(prefix + name, JSON.stringify(value));
  } catch {
    part("trouble").textContent = "This browser cannot keep work in progress. Save before you close or reload the page.";
  }
}

/** What a mark comes back as, after the trip through a file. @param {Mark} mark */
const gist = (mark) => JSON.stringify([mark.points, mark.ticks, mark.comment.trim().split(/\s+/)]);

/**
 * A draft stands only if it grew out of the decision that came with the page. Any other decision is newer.
 * @param {string} id @param {Mark} decided @returns {Draft}
 */
function resume(id, decided) {
  /** @type {Draft | null} */
  const stored = recall(id);
  const start = stored?.history.indexOf(gist(decided)) ?? -1;
  const draft =
    stored && start >= 0
      ? { mark: stored.mark, history: stored.history.slice(start) }
      : { mark: decided, history: [gist(decided)] };
  if (stored) keep(id, draft);
  return draft;
}

const questions = templates("question");
/** @type {Answer[]} */
const answers = templates("answer").map(({ dataset, content }) => {
  const facts = JSON.parse(dataset.facts ?? "");
  return { ...facts, content, draft: resume(facts.id, facts.decided) };
});
let current = answers[0];
let pointsBeforeTyping = current.draft.mark.points;

const most = () => Number(questions[chooser.selectedIndex].dataset.most);
/** @param {Answer} answer */
const isMarked = (answer) => answer.draft.mark.points !== null;
/** @param {Answer} answer */
const isUnsaved = (answer) => isMarked(answer) && gist(answer.draft.mark) !== answer.draft.history.at(-1);

/** @param {Answer | undefined} answer */
function show(answer) {
  if (!answer) return;
  if (answer.exercise !== current.exercise || !tickBoxes().length) {
    chooser.selectedIndex = questions.findIndex((each) => each.dataset.name === answer.exercise);
    const pieces = questions[chooser.selectedIndex].content.children;
    ["statement", "model", "rubric"].forEach((id, n) => part(id).replaceChildren(pieces[n].cloneNode(true)));
  }
  current = answer;
  keep("place", answer.id);
  part("answer").replaceChildren(answer.content.cloneNode(true));
  part("refusal").textContent = "";
  refresh();
  if (part("place").getBoundingClientRect().top < 0) part("place").scrollIntoView();
}

/** @param {HTMLElement} [typing]  A box to leave as it is. */
function refresh(typing) {
  const { points, ticks, comment } = current.draft.mark;
  const group = answers.filter((each) => each.exercise === current.exercise);
  const [marked, unsaved] = [answers.filter(isMarked).length, answers.filter(isUnsaved).length];
  tickBoxes().forEach((box, n) => (box.checked = ticks.includes(n + 1)));
  if (typing !== pointsBox) pointsBox.value = String(points ?? "");
  if (typing !== commentBox) commentBox.value = comment;
  part("place").textContent = `Answer ${group.indexOf(current) + 1} of ${group.length}`;
  part("mark").textContent =
    points === null ? `not marked${comment && ", so its comment will not be saved"}` : `${points} out of ${most()}`;
  part("mark").classList.toggle("unmarked", points === null);
  part("progress").textContent =
    `${group.filter(isMarked).length} of ${group.length} marked` +
    (questions.length > 1 ? `, ${marked} of ${answers.length} in all` : "");
  Object.assign(part("bar"), { max: answers.length, value: marked });
  part("unsaved").textContent = unsaved ? `Not saved yet: ${unsaved}.` : "";
}

/** @param {Partial<Mark>} changes @param {HTMLElement} [typing] */
function change(changes, typing) {
  current.draft.mark = { ...current.draft.mark, ...changes };
  keep(current.id, current.draft);
  if ("points" in changes) part("refusal").textContent = "";
  refresh(typing);
}

/** @param {(box: HTMLInputElement) => boolean} isTicked */
function tick(isTicked) {
  const boxes = tickBoxes();
  const ticks = boxes.flatMap((box, n) => (isTicked(box) ? [n + 1] : []));
  const sum = ticks.reduce((total, n) => total + Number(boxes[n - 1].value), 0);
  // The items of a reweighted question are rounded, and may not quite add up.
  change({ ticks, points: ticks.length === boxes.length ? most() : Math.min(most(), Number(sum.toFixed(6))) });
}

function typePoints() {
  const typed = pointsBox.value.trim();
  const points = Number(Number(typed.replace(",", ".")).toFixed(6));
  if (!typed && current.decided.points === null) {
    change({ points: null, ticks: [] }, pointsBox);
  } else if (/^[\d.,]+$/.test(typed) && points <= most()) {
    change({ points }, pointsBox);
  } else {
    // On the way to 12, the box held 1, which must not stay as the mark.
    change({ points: pointsBeforeTyping }, pointsBox);
    part("refusal").textContent = `"${typed}" was not taken. Give from 0 to ${most()} points.`;
  }
}

function save() {
  const marked = answers.filter(isMarked);
  const rows = marked.map(({ who, exercise, fingerprint, draft: { mark } }) =>
    [who, exercise, String(mark.points), mark.comment.trim(), mark.ticks.join(" "), fingerprint]
      .map((cell) => `"${cell.replaceAll('"', '""')}"`)
      .join(","),
  );
  const text = ["\ufeffstudent,exercise,points,comment,rubric,answer", ...rows, ""].join("\r\n");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = `${document.body.dataset.name}.written.csv`;
  link.click();
  for (const answer of marked.filter(isUnsaved)) {
    answer.draft.history.push(gist(answer.draft.mark));
    keep(answer.id, answer.draft);
  }
  refresh();
}

/** @type {Record<string, () => void>} By the id of the button. */
const actions = {
  next: () => show(answers[answers.indexOf(current) + 1]),
  previous: () => show(answers[answers.indexOf(current) - 1]),
  unmarked: () => show([...answers.slice(answers.indexOf(current) + 1), ...answers].find((each) => !isMarked(each))),
  full: () => tick(() => true),
  none: () => tick(() => false),
  reset: () => change(current.decided),
  save,
};
/** @type {Record<string, () => void>} */
const keys = {
  n: actions.next,
  arrowright: actions.next,
  p: actions.previous,
  arrowleft: actions.previous,
  u: actions.unmarked,
  f: actions.full,
  0: actions.none,
  r: actions.reset,
  s: save,
  c: () => commentBox.focus(),
  "=": () => {
    pointsBox.focus();
    pointsBox.select();
  },
};

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  const box = [pointsBox, commentBox].find((each) => each === event.target);
  if (box) {
    if (event.key !== "Escape" && (event.key !== "Enter" || event.shiftKey)) return;
    box.blur();
  } else {
    // A French keyboard's digits need Shift, so the key's place counts too.
    const key = event.key.toLowerCase() in keys ? event.key.toLowerCase() : event.code.replace(/^(Digit|Numpad)/, "");
    if (key in keys) keys[key]();
    else if (/^[1-9]$/.test(key)) tickBoxes()[Number(key) - 1]?.click();
    else return;
  }
  event.preventDefault();
});
for (const [id, action] of Object.entries(actions)) part(id).addEventListener("click", action);
part("rubric").addEventListener("change", () => tick((box) => box.checked));
pointsBox.addEventListener("focus", () => (pointsBeforeTyping = current.draft.mark.points));
pointsBox.addEventListener("input", typePoints);
pointsBox.addEventListener("blur", () => refresh());
commentBox.addEventListener("input", () => change({ comment: commentBox.value }, commentBox));
chooser.addEventListener("change", () => {
  const group = answers.filter((each) => each.exercise === questions[chooser.selectedIndex].dataset.name);
  show(group.find((each) => !isMarked(each)) ?? group[0]);
  chooser.blur();
});
// The page may be open twice, and Save in either must hold the work of both.
window.addEventListener("storage", (event) => {
  const answer = answers.find((each) => prefix + each.id === event.key);
  if (!answer || !event.newValue) return;
  answer.draft = JSON.parse(event.newValue);
  refresh();
});

const place = recall("place");
show(answers.find((each) => each.id === place) ?? answers.find((each) => !isMarked(each)) ?? current);

// Pointing at a task lights it in every view and shows its rules; a click keeps it lit.
// Users' text only ever goes into the page as text nodes.
"use strict";

const MOST_LISTED = 40;
const LONG_VIEW = 1400;
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function element(name, className, ...children) {
  const made = document.createElement(name);
  made.className = className;
  made.append(...children);
  return made;
}

function grouped(items, keysOf) {
  const groups = new Map();
  for (const item of items) {
    for (const key of keysOf(item)) {
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(item);
    }
  }
  return (key) => groups.get(key) ?? [];
}

function setUpNavigation() {
  const nav = document.querySelector("nav");
  for (const heading of all("section > h2")) {
    const link = element("a", "", heading.dataset.short ?? heading.textContent);
    link.href = `#${heading.parentElement.id}`;
    nav.firstElementChild.append(link);
  }
  nav.querySelector(".print").addEventListener("click", () => print());
  nav.hidden = false;
  for (const view of all(".view").filter((view) => view.offsetHeight > LONG_VIEW)) {
    view.classList.add("long");
  }
  document.addEventListener("click", (event) => {
    const number = event.target.closest("[data-goto]")?.dataset.goto;
    const sheet = number && document.getElementById(`station-${number}`);
    if (!sheet) return;
    document.querySelector(".sought")?.classList.remove("sought");
    sheet.classList.add("sought");
    sheet.scrollIntoView({ block: "center" });
  });
}

function setUpTasks({ tasks, rules, findings }) {
  const details = document.getElementById("details");
  const marksOf = grouped(all("main [data-task]"), (mark) => [+mark.dataset.task]);
  const arcsOf = grouped(all(".arc"), (arc) => [+arc.dataset.from, +arc.dataset.to]);
  const rulesOf = grouped(rules, (rule) => rule.tasks);
  let pinned = null;
  let marked = [];

  const relatives = (task) =>
    [...new Set(rulesOf(task).flatMap((rule) => rule.tasks))].filter((other) => other !== task);

  function light(lit, near) {
    for (const mark of marked) mark.classList.remove("lit", "near");
    for (const mark of lit) mark.classList.add("lit");
    for (const mark of near) mark.classList.add("near");
    marked = [...lit, ...near];
  }

  function listed(items, draw) {
    const more = items.length - MOST_LISTED;
    return [...items.slice(0, MOST_LISTED).map(draw), more > 0 ? `and ${more} more` : ""];
  }

  function chip(task) {
    const made = element("bdi", "task", tasks[task].name);
    made.dataset.task = task;
    made.tabIndex = 0;
    return element("span", "", made, " ");
  }

  function describe(task) {
    const { name, description, facts, findings: numbers } = tasks[task];
    const rule = ({ name, text }) =>
      element("li", "", element("code", "", text), " ", element("span", "aside", `(${name})`));
    const finding = (number) => {
      const { severity, message } = findings[number - 1];
      return element("li", severity, element("strong", "", `${severity} ${number}`), " ", message);
    };
    const isPinned = task === pinned;
    details.classList.toggle("pinned", isPinned);
    details.replaceChildren(
      isPinned ? element("button", "", "Close") : "",
      element("h3", "", element("bdi", "", name)),
      element("p", "", description),
      element("p", "aside", facts),
      element("ul", "", ...listed(numbers, finding), ...listed(rulesOf(task), rule)),
      isPinned
        ? element("p", "", ...listed(relatives(task), chip))
        : element("p", "aside", "Click to keep it in sight in every view."),
    );
  }

  function show(task) {
    details.hidden = task === null;
    if (task === null) return light([], []);
    light([...marksOf(task), ...arcsOf(task)], relatives(task).flatMap(marksOf));
    describe(task);
  }

  // The view that was clicked stays still.
  function pin(task, origin) {
    pinned = task;
    show(task);
    for (const view of all(".view.long")) {
      const mark = view.querySelector(".lit[data-task]");
      if (!mark || view.contains(origin)) continue;
      const offset = mark.getBoundingClientRect().top - view.getBoundingClientRect().top;
      view.scrollTop += offset - view.clientHeight / 2;
    }
  }

  function point({ target }) {
    if (details.contains(target)) return;
    const mark = target.closest("[data-task]");
    const finding = target.closest("[data-tasks]");
    if (mark) {
      show(+mark.dataset.task);
      const { left, right, bottom } = mark.getBoundingClientRect();
      const isLow = bottom > innerHeight - details.offsetHeight - 24;
      details.classList.toggle("left", isLow && left + right > innerWidth);
    } else if (finding && pinned === null) {
      details.hidden = true;
      light(finding.dataset.tasks.split(" ").map(Number).flatMap(marksOf), []);
    } else {
      show(pinned);
    }
  }

  function choose({ target }) {
    const mark = target.closest("[data-task]");
    if (mark) pin(+mark.dataset.task === pinned ? null : +mark.dataset.task, mark);
    else if (target.closest("#details button")) pin(null, null);
  }

  document.addEventListener("pointerover", point);
  document.addEventListener("focusin", point);
  document.addEventListener("click", choose);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") pin(null, null);
    if (event.key === "Enter" && event.target.matches("[data-task]")) choose(event);
  });
  setUpSearch(tasks, (task) => {
    pin(task, null);
    marksOf(task).find((mark) => mark.matches("g"))?.scrollIntoView({ block: "center" });
  });
}

// Enter steps through the matches. Case and accents do not count, nor does a Turkish i's dot.
function setUpSearch(tasks, goTo) {
  const form = document.querySelector("nav form");
  const [output, input] = form.children;
  const folded = (text) =>
    text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ı", "i").trim();
  let step = 0;
  input.addEventListener("input", () => {
    step = 0;
    output.value = "";
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const sought = folded(input.value);
    const where = (test) => [...tasks.keys()].filter((task) => test(tasks[task]));
    const matches = [...new Set([
      ...where(({ name }) => folded(name) === sought),
      ...where(({ name, description }) => folded(`${name} ${description}`).includes(sought)),
    ])];
    output.value = matches.length ? `${(step % matches.length) + 1} of ${matches.length}` : "No such task";
    if (matches.length) goTo(matches[step++ % matches.length]);
  });
}

setUpNavigation();
const index = document.getElementById("index");
if (index) setUpTasks(JSON.parse(index.textContent));

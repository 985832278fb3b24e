// Lifting, carrying and dropping a task, by pointer or by keys. The server says where it may go.

const WORDS = { open: "it fits", full: "allowed, but over the limit", closed: "breaks" };
const EDGE = 60;
const NARROWEST = 88;

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const stations = () => all("#board .station");
const piecesOf = (station) => all(".piece:not(.lifted)", station);
// On a U-line, the turn between the legs of a station has a slot on either side.
const stackOf = (station) => all(".piece:not(.lifted), .turn", station);
const indexOf = (element) => Number(element.closest(".station")?.dataset.station ?? -1);
const clamp = (value, most) => Math.max(0, Math.min(most, value));

// A task on its way. `station` is -1 while it is off the line.
class Lift {
  constructor(piece) {
    this.piece = piece;
    this.home = this.station = indexOf(piece);
    this.slot = all(".piece, .turn", piece.parentNode).indexOf(piece);
    this.stations = stations();
    this.marker = Object.assign(document.createElement("div"), { className: "marker" });
    piece.classList.add("lifted");
    this.asked = fetch(`places?task=${encodeURIComponent(piece.dataset.name)}`)
      .then((response) => (response.ok ? response.json() : []))
      .then((places) => this.light(places));
  }

  light(places) {
    this.places = places;
    if (this.isOver) return;
    places.forEach(({ kind }, index) => this.stations[index]?.setAttribute("data-place", kind));
    this.aim(this.station, this.slot, this.isExact);
  }

  // In another station a task goes to the nearest slot that keeps the order of work.
  aim(station, slot, isExact = false) {
    Object.assign(this, { station, slot, isExact });
    const place = this.places?.[station];
    if (place?.slots.length && station !== this.home && !isExact) {
      this.slot = place.slots.reduce((a, b) => (Math.abs(b - slot) < Math.abs(a - slot) ? b : a));
    }
    if (!this.isOver) this.show(place);
  }

  show(place) {
    const told = document.getElementById("told");
    const station = this.stations[this.station];
    this.marker.remove();
    if (!station) return void (told.textContent = `${this.piece.dataset.name}: off the line.`);
    station.querySelector(".stack").insertBefore(this.marker, stackOf(station)[this.slot] ?? null);
    let verdict = place ? `: ${WORDS[place.kind]} ${place.why ?? ""}`.trim() : "";
    if (place?.slots.length && !place.slots.includes(this.slot)) verdict = ": out of order";
    const turn = stackOf(station).findIndex((each) => each.matches(".turn"));
    const [leg, first] = turn < 0 ? ["", 0] : this.slot > turn ? ["exit leg, ", turn + 1] : ["entry leg, ", 0];
    const where = `${station.dataset.label ?? `station ${this.station + 1}`}, ${leg}place ${this.slot - first + 1}`;
    told.textContent = `${this.piece.dataset.name} to ${where}${verdict}.`;
  }

  follow({ clientX: x, clientY: y }) {
    this.ghost ??= document.body.appendChild(this.newGhost());
    this.ghost.style.translate = `${x + 8}px ${y + 8}px`;
    const under = document.elementFromPoint(x, y);
    const station = under?.closest(".station");
    this.isAstray = !station && !under?.closest("#tray");
    if (!station) return this.isAstray ? this.marker.remove() : this.aim(-1, 0);
    const middles = stackOf(station).map((each) => each.getBoundingClientRect());
    this.aim(indexOf(station), middles.filter((box) => box.y + box.height / 2 > y).length);
  }

  newGhost() {
    const ghost = Object.assign(document.createElement("div"), { className: "ghost" });
    ghost.textContent = this.piece.title;
    ghost.style.background = this.piece.style.backgroundColor;
    return ghost;
  }

  step(across, up) {
    const station = clamp(this.station + across, this.stations.length - 1);
    const slot = clamp(this.slot + up, stackOf(this.stations[station]).length);
    this.aim(station, slot, up !== 0);
    this.stations[station].scrollIntoView({ block: "nearest" });
  }

  end() {
    this.isOver = true;
    this.marker.remove();
    this.ghost?.remove();
    this.piece.classList.remove("lifted");
    for (const station of this.stations) station.removeAttribute("data-place");
    document.getElementById("told")?.replaceChildren();
  }
}

// The neighbour of a task or of a station's foot, which is the lowest thing in its station.
function neighbour(element, across, up) {
  const tray = all("#tray .piece");
  const columns = stations().map((each) => [each.querySelector(".foot"), ...piecesOf(each)]);
  if (tray.length) columns.push(tray.reverse());
  const from = columns.findIndex((column) => column.includes(element));
  const column = columns[(from + across + columns.length) % columns.length];
  return column[clamp(columns[from].indexOf(element) + up, column.length - 1)];
}

// As few rows as the width allows, all about as long.
function arrange(root) {
  const board = document.getElementById("board");
  if (!board) return;
  const count = board.children.length;
  const rows = Math.ceil(count / Math.max(1, Math.floor(board.clientWidth / NARROWEST)));
  root.style.setProperty("--rows", rows);
  root.style.setProperty("--columns", Math.ceil(count / rows));
}

export function watchBoard(root, act) {
  let lift = null;
  let pressed = null;
  let pointer = null;
  let focusedId = null;

  function putBack() {
    lift?.end();
    lift = pressed = null;
  }

  async function drop() {
    const dropped = lift;
    putBack();
    if (dropped.isAstray) return;
    await dropped.asked;
    dropped.aim(dropped.station, dropped.slot, dropped.isExact);
    const station = dropped.station < 0 ? null : dropped.station;
    act("move_task", { task: dropped.piece.dataset.name, station, slot: dropped.slot });
  }

  function scrollNearEdges() {
    if (!lift || !pressed) return;
    const past = Math.max(0, pointer.clientY - innerHeight + EDGE) - Math.max(0, 2 * EDGE - pointer.clientY);
    if (past) {
      scrollBy(0, past / 2);
      lift.follow(pointer);
    }
    requestAnimationFrame(scrollNearEdges);
  }

  root.addEventListener("pointerdown", (event) => {
    putBack();
    const piece = event.target.closest(".piece");
    if (piece && !event.button && !event.target.closest(".pin")) pressed = { piece, event };
  });
  addEventListener("pointermove", (event) => {
    if (!pressed) return;
    pointer = event;
    if (!lift && Math.hypot(event.x - pressed.event.x, event.y - pressed.event.y) > 4) {
      lift = new Lift(pressed.piece);
      requestAnimationFrame(scrollNearEdges);
    }
    lift?.follow(event);
  });
  addEventListener("pointerup", () => (lift && pressed ? drop() : (pressed = null)));
  addEventListener("pointercancel", putBack);

  addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (event.ctrlKey || event.metaKey) {
      const name = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[key];
      if (name && root.querySelector(".board-view")) act(name, {});
      return;
    }
    if (key === "Escape" || key === "Tab") return putBack();
    const element = event.target.closest?.(".piece, .foot");
    if (!element || event.altKey) return;
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[key];
    const isPiece = element.matches(".piece");
    if (arrow) lift ? lift.step(...arrow) : neighbour(element, ...arrow).focus();
    else if ((key === " " || key === "Enter") && isPiece) lift ? drop() : (lift = new Lift(element));
    else if (key === "p" && isPiece) element.querySelector(".pin").click();
    else if (key === "o" && isPiece) act("move_task", { task: element.dataset.name, station: null });
    else {
      const tool = all("[data-key]", element.closest(".station") ?? element).find((each) => each.dataset.key === key);
      if (!tool) return;
      tool.click();
    }
    event.preventDefault();
  });

  // The board is one stop for Tab: the task that was last picked.
  function keepTabStop() {
    const stop = document.getElementById(focusedId);
    if (!stop) return;
    for (const other of all('#board [tabindex="0"], #tray [tabindex="0"]')) other.tabIndex = -1;
    stop.tabIndex = 0;
  }
  root.addEventListener("focusin", ({ target }) => {
    if (target.matches(".piece, .foot")) focusedId = target.id;
    keepTabStop();
  });
  root.addEventListener("patched", () => {
    // The stations that were lit are no longer those on the board.
    if (lift) putBack();
    keepTabStop();
    arrange(root);
  });
  addEventListener("resize", () => arrange(root));
  arrange(root);
}

// The rules in NiceGUI's CodeMirror, with colours, underlines and completions.
//
// NiceGUI's own element takes the server's text back at every update, which undoes the keys that
// are still on their way. This one numbers its edits, and waits until the server has seen them all.
import * as CM from "nicegui-codemirror";

// A message to the server may have 1 MB.
const LONGEST = 300_000;

function colours(keywords) {
  const known = new Set(keywords);
  const kindOf = ([text]) => {
    if (text[0] === "#") return "comment";
    if (text[0] === '"') return "quoted";
    if (known.has(text.toLowerCase()) || text === "->" || text === "→") return "keyword";
    return /^[\d.]+$/.test(text) ? "figure" : null;
  };
  const matcher = new CM.MatchDecorator({
    regexp: /#.*|"(?:[^"]|"")*"|->|→|[\p{L}\p{M}\p{N}_]+(?:[.-][\p{L}\p{M}\p{N}_]+)*/gu,
    decoration: (match) => kindOf(match) && CM.Decoration.mark({ class: `word-${kindOf(match)}` }),
  });
  const plugin = (view) => ({
    marks: matcher.createDeco(view),
    update(update) {
      this.marks = matcher.updateDeco(update, this.marks);
    },
  });
  return CM.ViewPlugin.define(plugin, { decorations: (value) => value.marks });
}

async function complete({ state, pos, explicit }) {
  const line = state.sliceDoc(Math.max(state.doc.lineAt(pos).from, pos - 1000), pos);
  const [begun, found] = await (await fetch(`completions?line=${encodeURIComponent(line)}`)).json();
  // A word that is whole already needs no list, which would take the next Enter.
  const isWhole = found.some(([text]) => text.toLowerCase() === begun.toLowerCase());
  if (!explicit && (!begun || isWhole || /^[\d.]+$/.test(begun))) return null;
  const isClosed = begun[0] === '"' && state.sliceDoc(pos, pos + 1) === '"';
  const options = found.map(([label, detail]) => ({ label, detail }));
  return { from: pos - begun.length, to: pos + isClosed, options, filter: false };
}

const setUnderlines = CM.StateEffect.define();
const underlines = CM.StateField.define({
  create: () => CM.Decoration.none,
  update: (marks, { effects, changes }) => effects.find((each) => each.is(setUnderlines))?.value ?? marks.map(changes),
  provide: (field) => CM.EditorView.decorations.from(field),
});

// The server counts characters, and CodeMirror their UTF-16 units.
function underline(doc, { line, column, width, severity, text }) {
  const { from, text: written } = doc.line(line);
  const characters = [...written];
  const start = Math.min(column, characters.length) - 1;
  const at = (count) => from + characters.slice(0, count).join("").length;
  const mark = CM.Decoration.mark({ class: `slip ${severity}`, attributes: { title: text } });
  return start < 0 ? [] : mark.range(at(start), at(start + Math.max(1, width)));
}

// The smallest single change, so that the cursor stays where it is.
function change(old, text) {
  let start = 0;
  let end = 0;
  const most = Math.min(old.length, text.length);
  while (start < most && old[start] === text[start]) start++;
  while (start + end < most && old.at(-1 - end) === text.at(-1 - end)) end++;
  return { from: start, to: old.length - end, insert: text.slice(start, text.length - end) };
}

function adler32(text) {
  let [a, b] = [1, 0];
  for (const byte of new TextEncoder().encode(text)) b = (b + (a = (a + byte) % 65521)) % 65521;
  return b * 65536 + a;
}

export default {
  template: '<div class="editor"></div>',
  props: { keywords: Array, shown: { default: () => ({ text: "", edits: 0, marks: [] }) } },
  watch: { shown: "show" },
  methods: {
    show() {
      const { text, edits, marks } = this.shown;
      if (edits < this.edits) return;
      const old = this.view.state.doc.toString();
      // Ctrl+Z takes back a mend, but not the first text.
      const annotations = [CM.Transaction.remote.of(true), CM.Transaction.addToHistory.of(old !== "")];
      if (old !== text) this.view.dispatch({ changes: change(old, text), annotations });
      const ranges = marks.flatMap((mark) => underline(this.view.state.doc, mark));
      this.view.dispatch({ effects: setUnderlines.of(CM.Decoration.set(ranges, true)) });
    },
    send({ docChanged, transactions, startState, state }) {
      if (!docChanged || transactions.some((each) => each.annotation(CM.Transaction.remote))) return;
      const was = adler32(startState.doc.toString());
      this.$emit("edit", { edits: ++this.edits, text: state.doc.toString(), was });
    },
    isAllowed(transaction) {
      if (transaction.newDoc.length <= LONGEST || !transaction.docChanged) return true;
      if (transaction.annotation(CM.Transaction.remote)) return true;
      alert("These rules are too long to edit here. Put them in a file, and include it.");
      return false;
    },
  },
  mounted() {
    this.edits = 0;
    const extensions = [
      CM.basicSetup,
      CM.EditorView.lineWrapping,
      colours(this.keywords),
      underlines,
      CM.EditorState.languageData.of(() => [{ autocomplete: complete }]),
      CM.EditorState.changeFilter.of(this.isAllowed),
      CM.EditorView.contentAttributes.of({ "aria-label": "Rules" }),
      CM.EditorView.updateListener.of(this.send),
    ];
    this.view = new CM.EditorView({ doc: this.shown.text, extensions, parent: this.$el });
    this.show();
  },
};

// Adds colours and completions to NiceGUI's CodeMirror. The words come from the server.
import * as CM from "nicegui-codemirror";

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
  if (!explicit && (!begun || isWhole)) return null;
  const isClosed = begun[0] === '"' && state.sliceDoc(pos, pos + 1) === '"';
  const options = found.map(([label, detail]) => ({ label, detail }));
  return { from: pos - begun.length, to: pos + isClosed, options, filter: false };
}

export function extendEditor(editor, keywords) {
  const extensions = [
    colours(keywords),
    CM.EditorState.languageData.of(() => [{ autocomplete: complete }]),
    CM.EditorView.contentAttributes.of({ "aria-label": "Rules" }),
  ];
  editor.dispatch({ effects: CM.StateEffect.appendConfig.of(extensions) });
  editor.setTabFocusMode(true);
}

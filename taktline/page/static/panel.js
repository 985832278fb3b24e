// A part of the page whose HTML the server makes. A control with `data-does` calls an action.

// NiceGUI serves this file from an address of its own, so the others are found from the page's.
const load = (name) => import(new URL(`static/${name}.js`, document.baseURI));
const [{ patch }, { watchBoard }] = await Promise.all([load("patch"), load("board")]);

function valueOf(control) {
  return control.type === "checkbox" ? control.checked : control.value;
}

async function upload(file) {
  const address = `upload?name=${encodeURIComponent(file.name)}`;
  return (await fetch(address, { method: "POST", body: file })).json();
}

// What a control adds to its action's arguments: its files, its value, or its form's values.
async function entries(control, files) {
  const pasted = control.querySelector("[data-file]");
  files ??= pasted ? [new File([pasted.value], pasted.dataset.file)] : control.files;
  if (files) return { files: await Promise.all([...files].map(upload)) };
  const named = [...(control.elements ?? [control])].filter((each) => each.name);
  return Object.fromEntries(named.map((each) => [each.name, valueOf(each)]));
}

export default {
  template: "<div></div>",
  props: { html: String, hasBoard: Boolean },
  watch: {
    html(html) {
      patch(this.$el, html);
    },
  },
  methods: {
    act(name, values) {
      this.$emit("act", { name, arguments: values });
    },
    async call(control, files) {
      const { does, confirm: question } = control.dataset;
      if (control.ariaDisabled === "true" || (question && !confirm(question))) return;
      const [name, values] = JSON.parse(does);
      this.act(name, { ...values, ...(await entries(control, files)) });
      if (control.type === "file") control.value = "";
      if ("clears" in control.dataset) control.reset();
    },
    listen() {
      const on = (type, handler) => this.$el.addEventListener(type, handler);
      on("click", ({ target }) => {
        const control = target.closest("button[data-does], span[data-does]");
        if (control) this.call(control);
      });
      on("change", ({ target }) => {
        const control = target.closest(":is(input, select)[data-does], form[data-live]");
        if (control && control.files?.length !== 0) this.call(control);
      });
      on("submit", (event) => {
        event.preventDefault();
        this.call(event.target);
      });
      addEventListener("dragover", (event) => event.preventDefault());
      addEventListener("drop", (event) => {
        const { files } = event.dataTransfer;
        if (!files.length) return;
        event.preventDefault();
        const zone = event.target.closest(".drop") ?? document.querySelector(".drop.large");
        if (this.$el.contains(zone)) this.call(zone.querySelector("input"), files);
      });
    },
  },
  mounted() {
    patch(this.$el, this.html ?? "");
    this.listen();
    if (!this.hasBoard) return;
    watchBoard(this.$el, this.act);
    document.body.dataset.ready = "";
  },
};

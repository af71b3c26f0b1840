// The method explorer's page: its controls, its address, and where a case comes from.
// Every number is mkstates's, prepared by book/_ext/explorer.py or computed on request.
(() => {
  const { add, signed, ...draw } = ExplorerDraw;
  const root = document.getElementById("explorer");
  const part = (name) => document.getElementById(`explorer-${name}`);
  const here = document.currentScript.src;
  const address = (file) => new URL(`${file}?v=${EXPLORER.version}`, here).href;
  const SLIDERS = { n: EXPLORER.sizes, rho: EXPLORER.rhos };
  const FROM_FOLDER = location.protocol === "file:";

  let typed; // the settings, as the reader or the link gave them
  let remark; // on the parts of the link that are not settings
  let latest = 0; // counts the updates, so that a late answer is dropped
  let shown = null; // the state and the pair of chains on view
  let python = null;
  let running = false; // whether that Python has finished starting

  // ---- The chains

  const loaded = new Map();
  function loadPrepared(index) {
    const load = (resolve, reject) => {
      const script = add(document.head, "script", { src: address(`explorer-cases/${index}.js`) });
      script.onload = () => resolve(script.chains);
      script.onerror = () => {
        loaded.delete(index);
        reject(new Error("This case could not be loaded from the site. Check your connection."));
      };
    };
    if (!loaded.has(index)) loaded.set(index, new Promise(load));
    return loaded.get(index);
  }

  async function findPair({ a, b, ...process }, index, isWanted) {
    const find = async (method) => ({
      method,
      ...EXPLORER.methods[method],
      ...(index >= 0
        ? (await loadPrepared(index))[method]
        : await python.call("describe", { method, ...process }, isWanted)),
    });
    return Promise.all([find(a), find(b)]);
  }

  // ---- What the page shows

  const title = ({ n, rho, sigma }) => `${n} states, ρ = ${signed(rho)}, σ = ${sigma}`;

  function say(text, isFault = false) {
    part("status").textContent = `${text} ${remark}`.trim();
    part("status").classList.toggle("fault", isFault || remark !== "");
  }

  function show(result) {
    // Results that vanish must not leave the reader far below the message that says why.
    if (shown && !result && part("status").getBoundingClientRect().top < 100) root.scrollIntoView();
    shown = result;
    part("results").hidden = !shown;
    part("results").ariaBusy = "false";
    if (!shown) return;
    for (const name of ["matrices", "notes", "distributions", "measures", "files"]) {
      part(name).replaceChildren();
      draw[name](part(name), shown.pair, shown.state.rho);
    }
    showNumbers();
    enableFiles();
  }

  function showNumbers() {
    const box = part("numbers").lastElementChild;
    box.replaceChildren();
    if (part("numbers").open && shown) draw.numbers(box, shown.pair);
  }

  function offerNearest(state, near) {
    const need = python ? "Waiting for Python." : "This case is not prepared, so it needs Python.";
    say(`${title(state)}. ${need}`, !python);
    const href = ExplorerState.toQuery({ ...state, ...near });
    part("status").append(" The nearest prepared case is ");
    add(part("status"), "a", { href }, title(near));
    part("status").append(".");
    if (near.n === state.n && near.rho === state.rho) {
      part("status").append(" It has the same matrix and measures, as σ only scales the grid.");
    }
    show(null);
  }

  async function update() {
    const turn = ++latest;
    const isWanted = () => turn === latest;
    const { state, faults } = ExplorerState.read(typed);
    const near = ExplorerState.nearest({ ...EXPLORER.start, ...state });
    try {
      if (Object.keys(faults).length) throw new Error(Object.values(faults).join(" "));
      const isPrepared = Object.keys(near).every((name) => near[name] === state[name]);
      if (!isPrepared && !running) return offerNearest(state, near);
      if (!isPrepared) say(`${title(state)}. Computing…`);
      part("results").ariaBusy = "true";
      enableFiles();
      const pair = await findPair(state, isPrepared ? EXPLORER.prepared.indexOf(near) : -1, isWanted);
      if (!isWanted()) return;
      say(`${pair[0].label} beside ${pair[1].label}: ${title(state)}.`);
      show({ state, pair });
    } catch (error) {
      if (!isWanted()) return;
      say(error.message, true);
      show(null);
    }
  }

  // ---- Python

  const OFFER = FROM_FOLDER
    ? "Python cannot run in a page that is opened from a folder, so only the prepared cases work. " +
      "For others and for files, run “python -m http.server” in the folder that holds the " +
      "book's index.html, and open the address that it prints."
    : "Needed for other values, and to save files. It is Pyodide with numpy and scipy, from " +
      `${new URL(EXPLORER.pyodide).host}.`;

  // While another case is on its way, the buttons would save the one before.
  const isBusy = () => part("results").ariaBusy === "true";
  function enableFiles() {
    for (const button of part("files").querySelectorAll("button")) {
      button.disabled = !running || isBusy();
    }
  }

  function showPython(text, isFault = false) {
    for (const box of root.querySelectorAll(".explorer-python")) {
      const [button, progress, note] = box.children;
      button.textContent = python ? "Stop Python" : `Download Python (${EXPLORER.megabytes} MB) and run it`;
      button.disabled = FROM_FOLDER;
      progress.hidden = !python || running;
      progress.removeAttribute("value");
      note.textContent = text;
      note.classList.toggle("fault", isFault);
    }
    enableFiles();
  }

  function showProgress({ bytes, downloaded }) {
    if (downloaded) return showPython("Starting mkstates…");
    for (const bar of root.querySelectorAll("progress")) bar.value = bytes / 1e6 / EXPLORER.megabytes;
  }

  function startPython() {
    const fail = (reason) => stopPython(`Python stopped: ${reason} Press the button to try again.`);
    python = new ExplorerPython(address, showProgress, fail);
    showPython("Downloading and loading Python, numpy and scipy…");
    const begin = () => {
      running = true;
      showPython("Python is running in this page. Type any values, or save the files.");
      if (!shown) update();
    };
    python.started.then(begin, () => {}); // stopPython has said why it did not start
    if (!shown) update();
  }

  function stopPython(failure) {
    python?.stop();
    [python, running] = [null, false];
    showPython(failure ?? OFFER, Boolean(failure));
    if (!shown || isBusy()) update();
  }

  function save({ part, method }) {
    const { n, rho, sigma } = shown.state;
    const download = `${method.replace(/\W/g, "_")}_n${n}_rho${rho}_sigma${sigma}_${part}.csv`;
    const offer = (text) => {
      const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
      Object.assign(document.createElement("a"), { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
    python.call("table", { part, method, n, rho, sigma }).then(offer, () => {});
  }

  // ---- Events

  // Takes new settings, and shows in the controls how they were read.
  function set(settings, unused = "") {
    const { state, faults } = ExplorerState.read(settings);
    [typed, remark] = [{ ...settings, ...state }, unused];
    for (const name in typed) {
      part(name).value = typed[name];
      part(name).ariaInvalid = String(name in faults);
    }
    const near = ExplorerState.nearest({ ...EXPLORER.start, ...state });
    for (const [name, values] of Object.entries(SLIDERS)) {
      part(`${name}-slider`).value = values.indexOf(near[name]);
      part(`${name}-slider`).ariaValueText = near[name];
    }
    update();
  }

  const followAddress = () => set(...ExplorerState.fromQuery(location.search));
  const followControl = ({ name, type, value }) =>
    set({ ...typed, [name]: type === "range" ? SLIDERS[name][value] : value });

  for (const [value, { label }] of Object.entries(EXPLORER.methods)) {
    for (const side of ["a", "b"]) add(part(side), "option", { value }, label);
  }
  for (const name in SLIDERS) part(`${name}-slider`).max = SLIDERS[name].length - 1;

  // A slider acts while it is dragged, and a number once it has been typed in full.
  part("form").addEventListener("input", ({ target }) => target.type === "range" && followControl(target));
  part("form").addEventListener("change", ({ target }) => {
    if (target.type !== "range") followControl(target);
    history.replaceState(null, "", ExplorerState.toQuery(typed));
  });
  part("numbers").addEventListener("toggle", showNumbers);
  part("files").addEventListener("click", ({ target }) => target.dataset.part && save(target.dataset));
  for (const button of root.querySelectorAll(".explorer-python button")) {
    button.addEventListener("click", () => (python ? stopPython() : startPython()));
  }
  // A link to another state must not load the page again, which would end Python.
  root.closest("article").addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='?']");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    history.pushState(null, "", link.href);
    followAddress();
    root.focus({ preventScroll: true });
    root.scrollIntoView();
  });
  addEventListener("popstate", followAddress);
  // The theme turns the page on the arrow keys, which here move sliders and scroll.
  root.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());

  showPython(OFFER);
  followAddress();
})();

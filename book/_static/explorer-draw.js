// Draws two chains on the same scales. Each is what book/_ext/explorer_case.py
// describes, with its method's label and colour.
const ExplorerDraw = (() => {
  const [LEFT, TOP, WIDTH] = [46, 6, 288]; // of the plotting area of every picture
  const SHADES = 100;
  const FARTHEST = 6; // standard units that a distribution shows, however wide the grid
  const MOST_NUMBERS = 51; // rows of a matrix that is written out

  function add(parent, tag, attributes = {}, text = "") {
    const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
    const child = document.createElementNS(space, tag);
    for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
    child.textContent = text;
    return parent.appendChild(child);
  }

  const signed = (x) => String(x).replace(/^-$/, "–").replace(/^-/, "−");
  const probability = (p) => (p === 0 ? "0" : p < 5e-5 ? p.toExponential(0) : p.toFixed(4));
  const tick = (x) => signed(Number(x.toPrecision(2)));
  const write = (svg, x, y, text, more = {}) =>
    add(svg, "text", { x, y, "text-anchor": "middle", dy: "0.35em", ...more }, text);
  const tickLeft = (svg, y, text) => write(svg, LEFT - 4, y, text, { "text-anchor": "end" });

  function picture(parent, label, subject, height, across, up) {
    const figure = add(parent, "figure");
    const caption = add(figure, "figcaption");
    add(caption, "strong", {}, label);
    caption.append(subject);
    const viewBox = `0 0 340 ${height + 52}`;
    const svg = add(figure, "svg", { role: "img", "aria-label": `${label}: ${subject}`, viewBox });
    add(svg, "rect", { x: LEFT, y: TOP, width: WIDTH, height, class: "frame" });
    write(svg, LEFT + WIDTH / 2, TOP + height + 34, across);
    write(svg, -(TOP + height / 2), 7, up, { transform: "rotate(-90)" });
    return svg;
  }

  function matrix(parent, { label, color, nodes, standard, P }, largest) {
    const grid = P ? `; end nodes z = ±${nodes.at(-1)}` : "";
    const axes = ["node tomorrow, in standard units", "node today"];
    const svg = picture(parent, label, `Transition matrix${grid}`, WIDTH, ...axes);
    if (!P) return write(svg, LEFT + WIDTH / 2, TOP + WIDTH / 2, "no chain");
    const [n, size] = [P.length, WIDTH / P.length];
    const cells = add(svg, "g", { transform: `translate(${LEFT} ${TOP}) scale(${size})`, fill: color });
    const paths = Array(SHADES + 1).fill(""); // one to a shade, or a large matrix is slow
    P.forEach((row, i) =>
      row.forEach((p, j) => {
        paths[Math.round(SHADES * Math.sqrt(p / largest))] += `M${j} ${i}h1v1h-1z`;
        if (n > 10 || p < 0.005) return;
        write(svg, LEFT + (j + 0.5) * size, TOP + (i + 0.5) * size, p.toFixed(2), { class: "entry" });
      }),
    );
    paths.forEach((d, k) => k && d && add(cells, "path", { d, "fill-opacity": (0.7 * k) / SHADES }));
    for (const i of new Set([0, Math.floor(n / 2), n - 1])) {
      write(svg, Math.min(LEFT + (i + 0.5) * size, 326), TOP + WIDTH + 13, tick(standard[i]));
      tickLeft(svg, TOP + (i + 0.5) * size, tick(standard[i]));
    }
  }

  function distribution(parent, { label, color, standard = [], edges, heights }, reach, highest) {
    const [height, bottom] = [170, TOP + 170];
    const subject = "Stationary distribution, and the true one";
    const svg = picture(parent, label, subject, height, "standard units", "density");
    const across = (u) => LEFT + (WIDTH * (Math.max(-1, Math.min(1, u / reach)) + 1)) / 2;
    const up = (density) => bottom - (height * density) / highest;
    heights?.forEach((density, j) => {
      const [left, right] = [across(edges[j]), across(edges[j + 1])];
      const box = { x: left, y: up(density), width: right - left, height: bottom - up(density) };
      add(svg, "rect", { ...box, fill: color, class: "bar", "stroke-width": +(right - left > 4) });
    });
    if (!heights) write(svg, LEFT + WIDTH / 2, TOP + 14, "no single stationary distribution");
    const points = EXPLORER.truth.map(([u, density]) => `${across(u)},${up(density)}`);
    add(svg, "polyline", { points: points.join(" "), class: "truth" });
    for (const u of standard.filter((u) => Math.abs(u) <= reach)) {
      add(svg, "circle", { cx: across(u), cy: bottom, r: 2.5, fill: color });
    }
    const step = Math.floor(reach / 2);
    for (const k of [-2, -1, 0, 1, 2]) write(svg, across(k * step), bottom + 13, tick(k * step));
    const top = Number((0.75 * highest).toPrecision(1));
    for (const density of [0, top / 2, top]) tickLeft(svg, up(density), tick(density));
  }

  function matrices(parent, pair) {
    const peaks = pair.flatMap(({ P = [] }) => P.map((row) => Math.max(...row)));
    for (const chain of pair) matrix(parent, chain, peaks.length > 20 ? Math.max(...peaks) : 1);
  }

  function distributions(parent, pair) {
    const all = (name) => pair.flatMap((chain) => chain[name] ?? []);
    const reach = Math.min(FARTHEST, Math.ceil(Math.max(4, ...all("standard")))) * 1.08;
    const highest = Math.max(0.5, ...all("heights")) * 1.05;
    for (const chain of pair) distribution(parent, chain, reach, highest);
  }

  function notes(parent, pair) {
    for (const { label, notes } of pair) {
      const box = add(parent, "div");
      if (notes.length) add(box, "p", { class: "fault" }, `${label}: ${notes.join(" ")}`);
    }
  }

  function fill(table, headings, rows) {
    const top = add(add(table, "thead"), "tr");
    for (const heading of headings) add(top, "th", { scope: "col" }, heading);
    const body = add(table, "tbody");
    for (const [heading, ...cells] of rows) {
      const row = add(body, "tr");
      add(row, "th", { scope: "row" }, heading);
      for (const cell of cells) add(row, "td", {}, signed(cell));
    }
  }

  function measures(table, pair, rho) {
    const values = (k) => pair.map((chain) => chain.measures?.[k] ?? "-");
    const rows = [["Autocorrelation", rho], ...EXPLORER.measures];
    const headings = ["Measure", ...pair.map((chain) => chain.label), "Ideal"];
    fill(table, headings, rows.map(([name, ideal], k) => [name, ...values(k), ideal]));
  }

  function numbers(parent, pair) {
    pair.forEach(({ label, nodes, P }, k) => {
      if (!P) return;
      add(add(parent, "p"), "strong", {}, label);
      if (P.length > MOST_NUMBERS) return add(parent, "p", {}, "It is too large to show: save it below.");
      const name = `${["First", "Second"][k]} matrix: ${label}`;
      const box = add(parent, "div", { class: "explorer-scroll", tabindex: 0, role: "region", "aria-label": name });
      const rows = P.map((row, i) => [signed(nodes[i]), ...row.map(probability)]);
      fill(add(box, "table"), ["today \\ tomorrow", ...nodes.map(signed)], rows);
    });
  }

  function files(parent, pair) {
    for (const { method, label, code, P } of pair) {
      const box = add(parent, "div");
      add(box, "strong", {}, label);
      add(box, "code", {}, code);
      for (const part of P ? ["grid", "matrix"] : []) {
        const text = `Save ${part} (CSV)`;
        const about = { "data-part": part, "data-method": method, "aria-label": `${text}: ${label}` };
        add(box, "button", { type: "button", ...about }, text);
      }
    }
  }

  return { add, signed, matrices, distributions, notes, measures, numbers, files };
})();

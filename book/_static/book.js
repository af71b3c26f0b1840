// Shrink a formula that is a little too wide, and mark any formula or table that is
// still cut, so that it cannot look complete. book.css draws the marks.
addEventListener("load", async () => {
  const SMALLEST = 0.72; // of a formula's usual size
  await window.MathJax?.startup?.promise;

  const all = (selector) => [...document.querySelectorAll(selector)];
  const formulas = all("article .math > mjx-container");
  const tables = all("article .text_html > div, article .pst-scrollable-table-container");
  for (const table of tables) {
    const frame = document.createElement("div");
    table.replaceWith(frame);
    frame.append(table);
  }
  const boxes = [...formulas, ...tables];

  // All are measured before any is changed, which saves a layout for each.
  function mark(some) {
    const hidden = some.map((box) => [
      box.scrollLeft,
      box.scrollWidth - box.clientWidth - box.scrollLeft,
    ]);
    some.forEach((box, i) => {
      box.parentElement.classList.toggle("cut-left", hidden[i][0] > 2);
      box.parentElement.classList.toggle("cut-right", hidden[i][1] > 2);
      if (hidden[i][0] + hidden[i][1] > 0) box.tabIndex = 0; // for the arrow keys
    });
  }

  function fit() {
    for (const box of formulas) box.firstElementChild.style.fontSize = "";
    const ratios = formulas.map((box) =>
      box.scrollWidth > box.clientWidth + 2 ? (box.clientWidth - 2) / box.scrollWidth : 1,
    );
    formulas.forEach((box, i) => {
      if (ratios[i] < 1)
        box.firstElementChild.style.fontSize = `${100 * Math.max(ratios[i], SMALLEST)}%`;
    });
    mark(boxes);
    // The theme does this too, but not for code that was folded when it looked.
    const wide = all("article pre").filter((code) => code.scrollWidth > code.clientWidth);
    for (const code of wide) code.tabIndex = 0;
  }

  for (const box of boxes) box.addEventListener("scroll", () => mark([box]));
  // The article changes size when the window does, and when a solution is unfolded.
  const article = document.querySelector("article");
  if (!article) return;
  await document.fonts.ready;
  fit();
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(article);
  article.dataset.fitted = "";
});

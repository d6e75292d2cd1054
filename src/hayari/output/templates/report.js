// Draws every chart on the page, now and whenever one is added, and sorts tables.
(() => {
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["toImage", "resetScale2d"]],
  };
  const drawn = new Set();

  function draw() {
    for (const chart of drawn) {
      if (!chart.isConnected) {
        Plotly.purge(chart);
        drawn.delete(chart);
      }
    }
    for (const chart of document.querySelectorAll(".chart[data-figure]")) {
      if (drawn.has(chart)) continue;
      drawn.add(chart);
      Plotly.newPlot(chart, { ...JSON.parse(chart.dataset.figure), config });
    }
  }

  function sortBy(heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.children) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const body = heading.closest("table").tBodies[0];
    const compare = (...rows) => {
      const [a, b] = rows.map((row) => row.cells[heading.cellIndex]);
      const [x, y] = [a.dataset.value, b.dataset.value];
      if (x && y) return sign * (x - y);
      if (x || y) return x ? -1 : 1; // Cells without a number stay last.
      return sign * a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
    };
    body.append(...[...body.rows].sort(compare));
  }

  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-sort]")) sortBy(target.parentElement);
  });
  new MutationObserver(draw).observe(document.documentElement, { childList: true, subtree: true });
  draw();
})();

// Tables that sort and filter: <table data-sortable data-filter="the label of its box">.
// A cell sorts by its data-value, or else by its number or its text. The foot stays where it is.
// It is no module, so that it also works in a page that is opened from a folder.
(() => {
  const FEW = "＊"; // more than 0, and less than any stated figure
  const collator = new Intl.Collator(document.documentElement.lang || undefined, { numeric: true });
  // Full-width and half-width letters are the same to whoever types them.
  const plain = (text) => text.normalize("NFKC").toLowerCase();

  // A number, a text, or null for unknown.
  function sortKey(cell) {
    const given = cell?.dataset.value ?? cell?.querySelector("[data-value]")?.dataset.value;
    const text = (given ?? cell?.textContent ?? "").trim();
    if (text === "" || text === "—") return null;
    if (text === FEW) return Number.MIN_VALUE;
    const number = text.replaceAll(",", "").replace("−", "-").match(/^(?:約|about |[<>≧] ?)?([+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?)/);
    return number ? Number(number[1]) : text;
  }

  function compare(a, b) {
    const [aIsNumber, bIsNumber] = [typeof a === "number", typeof b === "number"];
    if (aIsNumber !== bIsNumber) return aIsNumber ? -1 : 1;
    return aIsNumber ? a - b : collator.compare(a, b);
  }

  // Each heading that stands over one column, with that column's number.
  function columnHeadings(table) {
    const rowsTaken = [];
    const headings = [];
    [...table.tHead.rows].forEach((row, rowNumber) => {
      let column = 0;
      for (const cell of row.cells) {
        while (rowsTaken[column] > rowNumber) column++;
        if (cell.colSpan === 1) headings.push([cell, column]);
        for (let span = 0; span < cell.colSpan; span++) rowsTaken[column++] = rowNumber + cell.rowSpan;
      }
    });
    return headings.filter(([cell]) => cell.textContent.trim() && !("unsorted" in cell.dataset));
  }

  // Figures start with the largest, and text with the first. A third click restores the order.
  function addSorting(table) {
    const body = table.tBodies[0];
    const rows = [...body.rows];
    const headings = columnHeadings(table);
    for (const [heading, column] of headings) {
      const button = Object.assign(document.createElement("button"), { type: "button", className: "sort" });
      button.append(...heading.childNodes);
      heading.append(button);
      button.addEventListener("click", () => {
        const isFigure = heading.matches(".number") || body.querySelector(`tr > :nth-child(${column + 1}):is([data-value], :has([data-value]))`);
        const orders = isFigure ? ["descending", "ascending"] : ["ascending", "descending"];
        const order = orders[orders.indexOf(heading.getAttribute("aria-sort")) + 1];
        for (const [other] of headings) other.removeAttribute("aria-sort");
        const keyed = rows.map((row) => [sortKey(row.cells[column]), row]);
        if (order) {
          heading.setAttribute("aria-sort", order);
          const sign = order === "ascending" ? 1 : -1;
          // Unknown is last either way.
          keyed.sort(([a], [b]) => (a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b)));
        }
        table.classList.toggle("sorted", Boolean(order));
        body.replaceChildren(...keyed.map(([, row]) => row));
      });
    }
  }

  // A row stays if it has every word.
  function addFilter(table) {
    const rows = [...table.tBodies[0].rows];
    const box = Object.assign(document.createElement("input"), { type: "search" });
    const [label, count, line] = ["label", "output", "p"].map((tag) => document.createElement(tag));
    label.append(table.dataset.filter, " ", box);
    line.append(label, " ", count);
    line.className = "table-filter";
    (table.closest(".scroll") ?? table).before(line);
    let texts;
    box.addEventListener("input", () => {
      texts ??= rows.map((row) => plain([...row.cells].map((cell) => cell.textContent).join(" ")));
      const words = plain(box.value).split(/\s+/).filter(Boolean);
      rows.forEach((row, index) => (row.hidden = !words.every((word) => texts[index].includes(word))));
      count.value = words.length ? `${rows.filter((row) => !row.hidden).length} / ${rows.length}` : "";
    });
  }

  const enhanced = new WeakSet();
  window.enhanceTables = (root = document) => {
    for (const table of root.querySelectorAll("table[data-sortable]")) {
      if (enhanced.has(table) || !table.tHead || !table.tBodies.length) continue;
      enhanced.add(table);
      addSorting(table);
      if (table.dataset.filter) addFilter(table);
    }
  };
  window.enhanceTables();
})();

// Sorts each <table class="sortable"> by the column whose heading is pressed. The first row holds
// the headings, and rows in a <tfoot> stay where they are. A cell sorts by its data-sort, or else
// by its text. A cell with only a dash comes last either way.
"use strict";

const NUMBER = /^[-+]?[\d,]*\.?\d+(e[-+]?\d+)?(?=\s|$)/;
const NAMES = new Intl.Collator("en", { numeric: true });

function keyOf(cell) {
  const parts = [...(cell?.childNodes ?? [])].map((node) => node.textContent);
  const text = (cell?.dataset.sort ?? parts.join(" ")).trim();
  const number = text.match(NUMBER);
  return {
    text,
    blank: text === "" || text === "\u2013",
    number: number ? Number(number[0].replaceAll(",", "")) : null,
  };
}

function sortBy(table, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  for (const body of table.tBodies) {
    const keys = [...body.rows]
      .filter((row) => row !== heading.parentNode)
      .map((row) => ({ row, ...keyOf(row.cells[heading.cellIndex]) }));
    const numeric = keys.every((key) => key.blank || key.number !== null);
    const compare = (a, b) => (numeric ? a.number - b.number : NAMES.compare(a.text, b.text));
    keys.sort((a, b) => a.blank - b.blank || sign * compare(a, b));
    body.append(...keys.map((key) => key.row));
  }
}

for (const table of document.querySelectorAll("table.sortable")) {
  for (const heading of table.rows[0].cells) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => sortBy(table, heading));
  }
}

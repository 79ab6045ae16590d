const collator = new Intl.Collator("en", { numeric: true });

function compare(a, b) {
  return "value" in a.dataset && "value" in b.dataset ? a.dataset.value - b.dataset.value : collator.compare(a.textContent, b.textContent);
}

for (const heading of document.querySelectorAll("th")) {
  const body = heading.closest("table").tBodies[0];
  const column = heading.cellIndex;
  heading.classList.toggle("number", [...body.rows].some(row => "value" in row.cells[column].dataset));
  heading.addEventListener("click", () => {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    for (const row of [...body.rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column]))) body.append(row);
  });
}

document.getElementById("filter").addEventListener("input", event => {
  const words = event.target.value.toLowerCase().split(/\s+/);
  for (const row of document.querySelectorAll("#instances tbody tr")) {
    const cells = [...row.cells].map(cell => cell.textContent.toLowerCase());

    // "sat" is part of "unsat", so it matches only a whole cell.
    row.hidden = !words.every(word => cells.some(cell => word === "sat" ? cell === word : cell.includes(word)));
  }
});

// The table of plants, which sorts by any column. Returns a function that shows a zone's.

function plantTable({ columns, rows }) {
  const PAGE = 15, ZONE = columns.findIndex(([heading]) => heading === "Zone");
  const table = byId("plant-table"), search = byId("plant-search");
  const everywhere = byId("plant-everywhere"), more = byId("plant-more");
  const isNumber = (column) => columns[column][2] !== null;
  let zone, sorted = 1, sign = -1, limit = PAGE;

  const headings = columns.map(([heading, unit], column) => {
    const cell = table.tHead.rows[0].appendChild(document.createElement("th"));
    const button = cell.appendChild(document.createElement("button"));
    button.append(`${heading} `, Object.assign(document.createElement("small"), { textContent: unit && `(${unit})` }));
    Object.assign(cell, { scope: "col", className: isNumber(column) ? "number" : "" });
    button.onclick = () => {
      sign = column === sorted ? -sign : isNumber(column) ? -1 : 1;
      sorted = column;
      draw();
    };
    return cell;
  });

  function compare({ [sorted]: a }, { [sorted]: b }) {
    if (a === null || b === null) return (a === null) - (b === null);
    return sign * (isNumber(sorted) ? a - b : a.localeCompare(b, "en", { numeric: true }));
  }

  function draw() {
    const wanted = search.value.trim().toLowerCase();
    const matches = (row) => row.some((cell) => typeof cell === "string" && cell.toLowerCase().includes(wanted));
    const found = rows.filter((row) => (everywhere.checked || row[ZONE] === zone) && matches(row)).sort(compare);
    table.tBodies[0].replaceChildren();
    for (const row of found.slice(0, limit)) {
      const line = table.tBodies[0].insertRow();
      row.forEach((value, column) => Object.assign(line.insertCell(), isNumber(column)
        ? { className: "number", textContent: figures(value, columns[column][2]) }
        : { textContent: value }));
    }
    headings.forEach((cell, column) => {
      cell.setAttribute("aria-sort", column !== sorted ? "none" : sign > 0 ? "ascending" : "descending");
    });
    for (const line of table.rows) line.cells[ZONE].hidden = !everywhere.checked;
    byId("explore-plants").querySelector("h3 span").textContent = `in ${everywhere.checked ? "all zones" : zone}, over the whole study`;
    byId("plant-count").textContent = found.length
      ? `${figures(Math.min(limit, found.length), 0)} of ${figures(found.length, 0)} shown.`
      : "No plant matches.";
    more.hidden = found.length <= limit;
  }

  search.oninput = everywhere.onchange = () => { limit = PAGE; draw(); };
  more.onclick = () => { limit *= 4; draw(); };
  return (chosen) => {
    if (chosen !== zone) [zone, limit] = [chosen, PAGE];
    draw();
  };
}

"use strict";
// Names reach the page only through textContent, so they stay text.
const byId = (id) => document.getElementById(id);
const { locations, facilities, objectives, costs, places, scene, drawing } = JSON.parse(byId("data").textContent);
const NEAR = 20; // the runners-up whose placements are compared with the chosen layout's
const bytes = Uint8Array.from(atob(places), (character) => character.charCodeAt(0));
const placeOf = (row, f) => { const at = 2 * (row * facilities.length + f); return bytes[at] + 256 * bytes[at + 1]; };
const best = objectives.map((_, k) => costs.reduce((least, row) => Math.min(least, row[k]), Infinity));
const worst = objectives.map((_, k) => costs.reduce((most, row) => Math.max(most, row[k]), -Infinity));
const regrets = costs.map((row) => row.map((cost, k) => (cost - best[k]) / (worst[k] - best[k] || 1)));
const sliders = [...document.querySelectorAll(".weight")];
const number = (x) => x.toLocaleString("en", { maximumFractionDigits: Math.abs(x) < 100 ? 2 : 0 });
const canvas = document.createElement("canvas").getContext("2d");
const LEGIBLE = 9 / drawing.font; // the scale at which names are 9 px high
let chosen = 0;

// The rule of `maqap pick`: the least largest weighted regret, then the least sums.
function bestRows(weights, limit) {
  const leaders = [];
  const ahead = (a, b) => (a.largest - b.largest || a.sum - b.sum || a.plain - b.plain) < 0;
  regrets.forEach((regret, row) => {
    if (costs[row].at(-1) > limit) return;
    const entry = { row, largest: 0, sum: 0, plain: 0 };
    regret.forEach((value, k) => {
      entry.largest = Math.max(entry.largest, value * weights[k]);
      entry.sum += value * weights[k];
      entry.plain += value;
    });
    let place = leaders.length;
    while (place && ahead(entry, leaders[place - 1])) place--;
    if (place <= NEAR) { leaders.splice(place, 0, entry); leaders.length = Math.min(leaders.length, NEAR + 1); }
  });
  return leaders.map((entry) => entry.row);
}

function shape(parent, tag, attributes, text) {
  const element = document.createElementNS(byId("plan").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function fill(table, headings, rows, numbersFrom = Infinity) {
  table.replaceChildren();
  [headings, ...rows].forEach((cells, line) => {
    // A browser repeats the rows of a thead on each printed page.
    const row = (line ? (table.tBodies[0] ?? table.createTBody()) : table.createTHead()).insertRow();
    cells.forEach((text, column) => {
      const cell = row.appendChild(document.createElement(line ? "td" : "th"));
      cell.textContent = text;
      cell.className = column >= numbersFrom ? "number" : "";
    });
  });
}

// A line of wide letters is squeezed into its box.
function label(parent, kind, size, x, y, text) {
  const room = drawing.box[0] - 6;
  const element = shape(parent, "text", { class: kind, "font-size": size, x, y }, text);
  canvas.font = `${kind === "facility" ? 600 : 400} ${size}px system-ui, sans-serif`;
  if (canvas.measureText(text).width > room) {
    element.setAttribute("textLength", room);
    element.setAttribute("lengthAdjust", "spacingAndGlyphs");
  }
}

function drawPlan(at, agreement) {
  const plan = byId("drawing"), [width, height] = drawing.box, sought = byId("find").value.trim().toLowerCase();
  plan.replaceChildren();
  const [floors, rooms, links, labels] = ["floors", "rooms", "links", "labels"].map((id) => shape(plan, "g", { id, class: id }));
  for (const [name, x, y, across, down] of drawing.floors) {
    shape(floors, "rect", { class: "floor", x, y, width: across, height: down, rx: 6 });
    shape(floors, "text", { class: "floor-name", x: x + 12, y: y + 22 }, name);
  }
  const tenants = new Map(at.map((i, f) => [i, f]));
  drawing.centres.forEach(([x, y], i) => {
    const f = tenants.get(i), empty = f === undefined, name = empty ? "" : facilities[f];
    const moved = !empty && scene.present && scene.present[f] !== i;
    const found = sought && `${name}\n${locations[i]}`.toLowerCase().includes(sought);
    const room = shape(rooms, "g", { class: `room${empty ? " empty" : ""}${moved ? " moved" : ""}${found ? " found" : ""}` });
    const box = shape(room, "rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 4 });
    const note = empty ? "empty" : scene.pinned[f] ? "fixed" : agreement ? `${Math.round(100 * agreement[f])}%` : "";
    if (!empty) box.style.fill = `hsl(150 45% ${97 - 25 * (agreement ? agreement[f] : 1) ** 2}%)`;
    const area = scene.areas[i] === null ? "" : `, area ${number(scene.areas[i])}`;
    shape(room, "title", {}, `${name || "Nobody"} in ${locations[i]}${area}${/%/.test(note) ? `; ${note} agree` : ""}`);
    const lines = empty ? [] : drawing.facilities[f], { font } = drawing;
    lines.forEach((line, k) => label(labels, "facility", font, x, y + (font + 1) * (k - lines.length / 2) + 4, line));
    label(labels, "location", 10, x, y + height / 2 - 6, [drawing.locations[i], note].filter(Boolean).join(" \u00b7 "));
  });
  const heaviest = (scene.links[byId("flow").selectedIndex] ?? []).slice(0, byId("lines").value);
  const lines = heaviest.map(([f, g, amount]) => ({ f, g, amount, width: 1.5 + (9 * amount) / heaviest[0][2] }));
  for (const { f, g, amount, width } of lines) {
    const line = shape(links, "path", { class: "link", d: curve(at[f], at[g]), "stroke-width": width });
    shape(line, "title", {}, `${facilities[f]} and ${facilities[g]}: ${number(amount)}`);
  }
  document.querySelectorAll(".sheet").forEach((sheet, floor) => drawSheet(sheet, floor, lines, at));
}

// The line between two locations. A slight bow keeps the lines along one corridor apart.
function curve(i, j) {
  const [[x, y], [u, v]] = [drawing.centres[i], drawing.centres[j]];
  const bow = Math.min(1 / 6, 80 / Math.hypot(u - x, v - y));
  return `M${x},${y}Q${(x + u) / 2 + (v - y) * bow},${(y + v) / 2 - (u - x) * bow} ${u},${v}`;
}

const isInside = ([, left, top, width, height], x, y) => x >= left && x <= left + width && y >= top && y <= top + height;
const floorOf = drawing.centres.map(([x, y]) => drawing.floors.findIndex((frame) => isInside(frame, x, y)));

// One floor's printed page. A line to another floor ends at a number, which a list explains.
function drawSheet(sheet, floor, lines, at) {
  const [links, markers, list] = [".sheet-links", ".markers", ".elsewhere"].map((name) => sheet.querySelector(name));
  for (const part of [links, markers, list]) part.replaceChildren();
  const spots = edgeSpots(drawing.floors[floor]);
  for (const { f, g, amount, width } of lines) {
    const [here, there] = floorOf[at[f]] === floor ? [f, g] : [g, f];
    if (floorOf[at[here]] !== floor) continue;
    let d = curve(at[f], at[g]);
    if (floorOf[at[there]] !== floor) {
      const [x, y] = drawing.centres[at[here]], distance = ([u, v]) => Math.hypot(u - x, v - y);
      spots.sort((a, b) => distance(a) - distance(b));
      const [u, v] = spots.length > 1 ? spots.shift() : spots[0];
      d = `M${x},${y}L${u},${v}`;
      const place = `${drawing.floors[floorOf[at[there]]][0] || "another floor"}, ${locations[at[there]]}`;
      list.appendChild(document.createElement("li")).textContent = `${facilities[here]} and ${facilities[there]} (${place}): ${number(amount)}`;
      shape(markers, "circle", { class: "marker", cx: u, cy: v, r: 7 });
      shape(markers, "text", { class: "marker-number", x: u, y: v + 3.5 }, list.children.length);
    }
    shape(links, "path", { class: "sheet-link", d, "stroke-width": width });
  }
  const flow = lines.length ? `Lines show the heaviest flows of ${byId("flow").value}.` : "No flow is shown.";
  sheet.querySelector(".shown").textContent = `${flow}${list.children.length ? " Numbered lines go to another floor:" : ""}`;
}

// Points around a floor's rooms, far enough apart for a number each.
function edgeSpots([, left, top, width, height]) {
  const spots = [];
  for (let x = left + 23; x < left + width - 22; x += 16) spots.push([x, top + 32], [x, top + height - 7]);
  for (let y = top + 44; y < top + height - 7; y += 16) spots.push([left + 7, y], [left + width - 7, y]);
  return spots;
}

function showCosts(row) {
  const saving = (today, cost) => (today ? `${number(Math.round((1000 * (today - cost)) / Math.abs(today)) / 10)}%` : "");
  const rows = objectives.map((name, k) => [
    name, number(row[k]), ...(scene.today ? [number(scene.today[k]), saving(scene.today[k], row[k])] : [number(best[k])]),
  ]);
  fill(byId("costs"), ["", "this layout", ...(scene.today ? ["today", "saving"] : ["best of all"])], rows, 1);
}

function update() {
  for (const input of document.querySelectorAll(".slider input")) input.nextElementSibling.textContent = input.value;
  const [row, ...near] = bestRows(sliders.map((slider) => +slider.value), +(byId("limit")?.value ?? Infinity));
  const at = facilities.map((_, f) => placeOf(row, f));
  chosen = row;
  drawPlan(at, near.length ? at.map((i, f) => near.filter((other) => placeOf(other, f) === i).length / near.length) : null);
  showCosts(costs[row]);
  byId("chosen").textContent = `Layout ${row + 1} of ${number(costs.length)}, counted as by maqap pick --row.`;
  for (const text of document.querySelectorAll(".agreement")) {
    text.textContent = near.length
      ? `The percentages say how many of the ${near.length} next best layouts agree on a placement:`
      : "There is no other layout to compare its placements with.";
  }
  const taken = new Set(at), empty = locations.filter((_, i) => !taken.has(i));
  byId("empty").textContent = empty.length ? `Left empty: ${empty.join(", ")}` : "";
  if (scene.present) {
    const moves = facilities.flatMap((name, f) =>
      at[f] === scene.present[f] ? [] : [[name, locations[scene.present[f]] ?? "(new)", locations[at[f]]]]);
    fill(byId("moves"), moves.length ? ["", "from", "to"] : ["Nothing moves."], moves);
  }
}

function wholeInView() {
  const [width, height] = drawing.size;
  return Math.min((byId("frame").offsetWidth - 2) / width, (0.84 * innerHeight) / height, 1.5);
}

// From the whole plan in view to twice its natural size.
function zoom() {
  const [width, height] = drawing.size, plan = byId("plan"), whole = wholeInView();
  const scale = whole * (2 / whole) ** byId("zoom").value;
  plan.setAttribute("viewBox", `0 0 ${width} ${height}`);
  plan.setAttribute("width", width * scale);
  plan.setAttribute("height", height * scale);
}

// It opens with legible names, even if the plan must then be scrolled.
function openingZoom() {
  const whole = wholeInView();
  return Math.ceil((100 * Math.log(Math.max(LEGIBLE / whole, 1))) / Math.log(2 / whole)) / 100;
}

function download() {
  // As `maqap pick --out` writes it: a spreadsheet must take no name for a formula.
  const cell = (name) => {
    const text = /^[=+\-@\t\r']/.test(name) ? `'${name}` : name;
    return /[",;|\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const rows = facilities.map((name, f) => `${cell(name)},${cell(locations[placeOf(chosen, f)])}\n`);
  const text = `facility,location\n${rows.join("")}`;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([/[^\0-\x7f]/.test(text) ? `\ufeff${text}` : text], { type: "text/csv" }));
  link.download = "layout.csv";
  link.click();
}

for (const input of document.querySelectorAll("input, select")) input.addEventListener("input", input.id === "zoom" ? zoom : update);
byId("find").addEventListener("input", () => document.querySelector(".found")?.scrollIntoView({ block: "nearest", inline: "nearest" }));
byId("download").addEventListener("click", download);
addEventListener("resize", zoom);
byId("zoom").value = openingZoom();
zoom();
update();

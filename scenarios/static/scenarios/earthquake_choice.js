// Choose earthquakes. The list's tick boxes hold the choice; the map shows it, and ticks them.
import { addLegend, addTowns, boundsOf, createMap, element, fetchJson, readJson } from "../ground/map.js";

const BENEATH = "beneath";
const CHOSEN = "#00b7ff";
const data = readJson("map-data");
const form = document.getElementById("choice");
const table = document.getElementById("candidates");
const rows = new Map([...table.querySelectorAll("[data-key]")].map((row) => [row.dataset.key, row]));
const boxOf = (key) => rows.get(key).querySelector("input");
const nameOf = (key) => rows.get(key).querySelector(".name").textContent;
const textOf = (cell) => cell.textContent.replace(/\s+/g, " ").trim();

// The magnitude, the highest intensity and the people, under the list's own headings.
function figuresOf(key) {
  const headings = table.tHead.rows[0].cells;
  return [1, 4, 5].map((column) => `${textOf(headings[column])} ${textOf(rows.get(key).cells[column])}`).join(" / ");
}
const described = (key) => element("span", [nameOf(key), element("small", figuresOf(key))]);

// The map

const map = createMap("map", boundsOf(data.extent));
const container = map.getContainer();
// From the bottom: the great source areas, the office's area, and the other faults.
const panes = { wide: 380, area: 390, faults: 455 };
for (const [name, zIndex] of Object.entries(panes)) map.createPane(name).style.zIndex = zIndex;
const shapes = new Map(); // by key: the layer, and the function that styles it
let pointed;

function draw(outline, pane, style) {
  const pointToLayer = (_, place) => L.circleMarker(place, { radius: 7, pane, interactive: Boolean(style.interactive) });
  return L.geoJSON(outline, { pane, style, interactive: Boolean(style.interactive), pointToLayer }).addTo(map);
}

// An unseen, wider copy takes the clicks, since a vertical fault is only a line.
function addTarget(key, outline, pane) {
  const style = { interactive: true, weight: 12, opacity: 0, fillOpacity: 0, className: "fault-target" };
  const mark = (layer) => (layer.eachLayer ? layer.eachLayer(mark) : (layer.getElement().dataset.key = key));
  mark(draw(outline, pane, style));
}

function addFault({ key, outline, colour, isWide }) {
  const pane = isWide ? "wide" : "faults";
  const casing = draw(outline, pane, { fill: false });
  const body = draw(outline, pane, { color: colour, fillColor: colour });
  addTarget(key, outline, pane);
  function restyle(isChosen, isPointed) {
    const isMarked = isChosen || isPointed;
    const weight = isWide && !isMarked ? 1.2 : 2.5;
    const opacity = isWide && !isMarked ? 0 : 1;
    casing.setStyle({ color: isChosen ? CHOSEN : "#222", weight: weight + (isChosen ? 8 : isPointed ? 5 : 1.5), opacity });
    const fillOpacity = isWide ? 0.12 * isMarked : isMarked ? 0.65 : 0.22;
    body.setStyle({ weight, fillOpacity, dashArray: isWide && !isMarked ? "6 4" : null });
    if (isMarked) for (const layer of [casing, body]) layer.bringToFront();
  }
  shapes.set(key, { layer: body, restyle });
}

// The earthquake directly beneath has the area itself for its shape.
async function addArea() {
  const outlines = (await fetchJson(data.townsUrl)).towns.map((town) => town.outline);
  const layer = draw(outlines, "area", { stroke: false });
  addTarget(BENEATH, outlines, "area");
  const restyle = (isChosen, isPointed) =>
    layer.setStyle({ fillColor: isChosen ? CHOSEN : "#3f8f5a", fillOpacity: isPointed || isChosen ? 0.35 : 0.2 });
  shapes.set(BENEATH, { layer, restyle });
  refresh(BENEATH);
}

const refresh = (key) => shapes.get(key)?.restyle(boxOf(key).checked, key === pointed);

function pointAt(key) {
  const before = pointed;
  pointed = key;
  for (const each of before === key ? [] : [before, key].filter(Boolean)) {
    rows.get(each).classList.toggle("is-pointed", each === key);
    refresh(each);
  }
}

// What lies under the pointer, in the list's order. A fault comes before the wide areas under it.
function keysAt({ clientX, clientY }) {
  const paths = document.elementsFromPoint(clientX, clientY).filter((path) => path.matches(".fault-target"));
  const onTop = paths.filter((path) => map.getPane("faults").contains(path));
  const keys = new Set((onTop.length ? onTop : paths).map((path) => path.dataset.key));
  return { keys: [...rows.keys()].filter((key) => keys.has(key)), isOnFault: onTop.length > 0 };
}

function offer(keys, latlng) {
  const labels = keys.map((key) => {
    const { checked, disabled } = boxOf(key);
    const box = Object.assign(element("input"), { type: "checkbox", checked, disabled });
    box.addEventListener("change", () => toggle(key));
    const label = element("label", [box, described(key)]);
    label.dataset.key = key;
    label.addEventListener("mouseenter", () => pointAt(key));
    return label;
  });
  const content = element("div", [element("strong", container.dataset.several), ...labels], "faults-here");
  L.popup(latlng, { content, maxHeight: 220, minWidth: 250 }).openOn(map);
}

function toggle(key) {
  boxOf(key).click();
  const rowsBox = table.parentElement;
  rowsBox.scrollTop = rows.get(key).offsetTop - rowsBox.clientHeight / 2;
}

const tooltip = L.tooltip({ direction: "auto", offset: [12, 0], className: "faults-here" });
map.on("mousemove", ({ latlng, originalEvent }) => {
  if (originalEvent.target.closest(".leaflet-popup")) return tooltip.close();
  const { keys, isOnFault } = keysAt(originalEvent);
  pointAt(isOnFault ? keys[0] : undefined);
  if (!pointed) return tooltip.close();
  const more = keys.length > 1 ? `+${keys.length - 1}` : "";
  tooltip.setLatLng(latlng).setContent(element("div", [described(pointed), more])).openOn(map);
});
map.on("mouseout", () => (tooltip.close(), pointAt(undefined)));
container.addEventListener("keydown", ({ key }) => key === "Escape" && map.closePopup());
map.on("click", ({ latlng, originalEvent }) => {
  const { keys, isOnFault } = keysAt(originalEvent);
  tooltip.close();
  if (isOnFault && keys.length === 1) toggle(keys[0]);
  else if (keys.length) offer(keys, latlng);
});

// The strongest are drawn last, and so on top.
for (const fault of [...data.faults].reverse()) addFault(fault);
for (const key of rows.keys()) refresh(key);
addArea();
addTowns(map, data.townsUrl);
addLegend(map)(data.legend);

// The list

function sayChosen() {
  const status = document.getElementById("chosen");
  const names = [...rows.keys()].filter((key) => boxOf(key).checked && !boxOf(key).disabled).map(nameOf);
  const count = element("strong", `${status.dataset.some} (${names.length}): `);
  status.replaceChildren(...(names.length ? [count, names.join(" / ")] : [status.dataset.none]));
}

function bringIntoView(key) {
  const bounds = shapes.get(key)?.layer.getBounds();
  if (bounds && !map.getBounds().intersects(bounds)) map.fitBounds(boundsOf(data.extent).extend(bounds));
}

for (const [key, row] of rows) {
  row.addEventListener("change", () => {
    refresh(key);
    sayChosen();
    if (boxOf(key).checked) bringIntoView(key);
  });
  row.addEventListener("click", ({ target }) => target.closest("label") || boxOf(key).click());
  for (const event of ["mouseenter", "focusin"]) row.addEventListener(event, () => pointAt(key));
}
table.addEventListener("mouseleave", () => pointAt(undefined));
sayChosen();

// Enter in the filter, or on a tick box, must not make the study.
form.querySelector(".choice-layout").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input")) event.preventDefault();
});

document.getElementById("type").addEventListener("change", ({ target }) => (table.dataset.type = target.value));

document.getElementById("widen").addEventListener("click", () => {
  const query = new URLSearchParams(new FormData(form));
  query.delete("csrfmiddlewaretoken");
  location.search = query;
});

if (rows.has(data.show)) {
  map.fitBounds(boundsOf(data.extent).extend(shapes.get(data.show).layer.getBounds()), { animate: false });
  boxOf(data.show).focus();
  pointAt(data.show);
}

// The page of a run, or of one of its municipalities: its tabs, its tables, and their ties to the map.
import { boundsOf, element, fetchJson, mapText, readJson } from "../ground/map.js";
import { drawn, map, outlineLayer } from "./run.js";

const FACILITY_ZOOM = 14;
const PRINTED_MAP_PX = 680; // the width of A4, less its margins
const placesUrl = readJson("map-data").townsUrl.replace(/towns\.json$/, "municipality/");
let chosen;

async function showRow(row) {
  const { code, at } = row.dataset;
  map.getContainer().scrollIntoView({ block: "center" });
  const place = code && (await fetchJson(`${placesUrl}${code}.json`).catch(() => null));
  chosen?.remove();
  if (at) {
    const position = at.split(",").map(Number);
    map.setView(position, FACILITY_ZOOM, { animate: false });
    L.popup(position, { content: element("strong", row.cells[0].textContent) }).openOn(map);
  } else if (place) {
    const bounds = boundsOf(place.extent);
    map.fitBounds(bounds, { paddingTopLeft: [20, 130], paddingBottomRight: [20, 20], animate: false });
    chosen = outlineLayer(place.outline).addTo(map);
    const link = Object.assign(element("a", row.querySelector(".town").textContent), { href: place.url });
    L.popup([bounds.getNorth(), bounds.getCenter().lng], { content: element("strong", link) }).openOn(map);
  } else {
    L.popup(map.getCenter(), { content: element("p", mapText.unreachable) }).openOn(map);
  }
}

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
  const row = target.closest("tr[data-code], tr[data-at]");
  // Staff drag over rows to copy them into Excel.
  if (row && !target.closest("a") && getSelection().isCollapsed) showRow(row);
});

// Paper gets the map as it is on the screen, made to fit, and the open tab with nothing folded.
addEventListener("beforeprint", () => {
  const { x, y } = map.getSize();
  const { style } = map.getContainer();
  style.setProperty("--printed-width", `${x}px`);
  style.setProperty("--printed-height", `${y}px`);
  style.setProperty("--printed-zoom", Math.min(1, PRINTED_MAP_PX / x));
  const folded = [...document.querySelectorAll("details.fold:not([open])")];
  for (const each of folded) each.open = true;
  addEventListener("afterprint", () => folded.forEach((each) => (each.open = false)), { once: true });
});

await drawn;
const [{ addTabs }] = await Promise.all([import("../core/tabs.js"), import("../core/tables.js")]);
const tabs = document.querySelector("[role=tablist]");
if (tabs) addTabs(tabs, window.enhanceTables);

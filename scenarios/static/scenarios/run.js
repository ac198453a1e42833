import { addBox, addCellLayers, addCellPopup, addPoints, addTowns, boundsOf, createMap, element, readJson } from "../ground/map.js";
import { sourceLayer } from "./source.js";

const data = readJson("map-data");
const area = boundsOf(data.extent);
const source = sourceLayer(data.source);
// An earthquake beneath every cell has no shape.
const sourceBounds = source.getBounds().isValid() ? source.getBounds() : area;
const both = boundsOf(data.extent).extend(sourceBounds);
const diagonal = (bounds) => bounds.getSouthWest().distanceTo(bounds.getNorthEast());
// Open on the fault too, unless that would shrink the area much.
const map = createMap("map", diagonal(both) < 1.15 * diagonal(area) ? both : area);
const tilesDrawn = addCellLayers(map, data.layers, 4, area);
addCellPopup(map, data.cellUrl, { reach: new URLSearchParams(location.search).get("reach") ?? "" });
const townsDrawn = addTowns(map, data.townsUrl);
source.addTo(map);
if (data.points) addPoints(map, data.points);

if (!area.contains(sourceBounds)) {
  const links = [[data.text.showFault, both], [data.text.showArea, area]].map(([label, bounds]) => {
    const link = Object.assign(element("a", label), { href: "#map" });
    link.addEventListener("click", (event) => {
      event.preventDefault();
      map.fitBounds(bounds, { padding: [10, 10] });
    });
    return element("div", link);
  });
  addBox(map, "topleft", element("div", links));
}
if (data.stamp) addBox(map, "bottomleft", element("div", data.stamp, "map-stamp"));

// Large tables come as text, since laying them out would hold the map up for seconds.
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
await Promise.race([Promise.allSettled([tilesDrawn, townsDrawn]), pause(5000)]);
for (const table of document.querySelectorAll("noscript.after-map")) {
  await pause(300); // for the tiles to fade in
  table.outerHTML = table.textContent;
}

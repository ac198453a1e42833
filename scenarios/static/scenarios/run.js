// A run's map. The pages that compare runs, or a run with observations, use it too.
import { addBox, addCellLayers, addCellPopup, addPoints, addTowns, boundsOf, createMap, drawLines, drawTowns, element, readJson } from "../ground/map.js";
import { sourceLayer } from "./source.js";

const TOWNS_FROM_ZOOM = 7; // on a map that opens on prefectures
const CLEAR_OF_BOXES = { paddingTopLeft: [0, 44], paddingBottomRight: [0, 36] }; // the layers and the legend
const data = readJson("map-data");
const area = boundsOf(data.extent);
const view = boundsOf(data.view ?? data.extent);

let startLand;
const landMayStart = new Promise((resolve) => (startLand = resolve));
export const map = createMap("map", view, { padding: CLEAR_OF_BOXES, landMayStart });
const tilesDrawn = addCellLayers(map, data.layers, 4, area);
addCellPopup(map, data.cellUrl, { reach: new URLSearchParams(location.search).get("reach") ?? "" });

// The page's own rough outlines, which give way to the real ones when the map is zoomed in.
function addSketch({ towns, prefectures }) {
  const sketch = towns ? drawTowns(map, towns) : drawLines(map, prefectures, { weight: 0.6, opacity: 0.45 });
  const fineFromZoom = towns ? map.getZoom() + 0.5 : TOWNS_FROM_ZOOM;
  let fine;
  map.on("zoomend", async () => {
    if (map.getZoom() >= fineFromZoom) fine ??= addTowns(map, data.townsUrl).catch(() => (fine = undefined));
    const layer = await fine;
    if (!layer) return;
    const [shown, hidden] = map.getZoom() >= fineFromZoom ? [layer, sketch] : [sketch, layer];
    hidden.remove();
    shown.addTo(map);
  });
}

const townsDrawn = data.sketch ? addSketch(data.sketch) : addTowns(map, data.townsUrl);
const source = sourceLayer(data.source).addTo(map);
if (data.points) addPoints(map, data.points, data.focus && data.points.length > 100 ? 3 : undefined);

// One place, in bold.
export const outlineLayer = (outline) =>
  L.featureGroup(
    [{ color: "#fff", weight: 6 }, { color: "#0b3d91", weight: 3, className: "chosen-place" }].map((style) =>
      L.geoJSON(outline, { interactive: false, style: { ...style, fill: false } }),
    ),
  );
if (data.focus) outlineLayer(data.focus).addTo(map);

// An earthquake beneath every cell has no shape.
const sourceBounds = source.getBounds().isValid() ? source.getBounds() : area;
const otherViews = [[data.text.showArea, area]];
if (!area.contains(sourceBounds)) otherViews.unshift([data.text.showFault, boundsOf(data.extent).extend(sourceBounds)]);
const buttons = otherViews.map(([label, bounds]) => {
  const button = Object.assign(element("button", label), { type: "button" });
  button.addEventListener("click", () => map.fitBounds(bounds, CLEAR_OF_BOXES));
  return button;
});
addBox(map, "topleft", element("div", buttons, "map-views"));

const stamps = [document.querySelector("[data-map-stamp]")?.dataset.mapStamp, data.stamp];
for (const stamp of stamps.filter(Boolean)) addBox(map, "bottomleft", element("div", stamp, "map-stamp"));

// What is not the result waits until the result is on the screen.
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const nextFrame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
export const drawn = Promise.race([Promise.allSettled([tilesDrawn, townsDrawn]).then(nextFrame), pause(1500)]);
drawn.then(startLand);

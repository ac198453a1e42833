// The parts that every map is made of. Text from the server is only ever set as text.

export const readJson = (id) => JSON.parse(document.getElementById(id).textContent);
const config = readJson("map-config");
export const mapText = config.text;

export function element(tag, content = [], className = "") {
  const node = document.createElement(tag);
  node.append(...[content].flat());
  if (className) node.className = className;
  return node;
}

export async function fetchJson(url, options) {
  const response = await fetch(url, options);
  if (!response.ok) throw new Error(`${response.status} ${url}`);
  return response.json();
}

export const boundsOf = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

export function addBox(map, position, node) {
  const control = L.control({ position });
  node.classList.add("map-box");
  L.DomEvent.disableClickPropagation(node);
  L.DomEvent.disableScrollPropagation(node);
  control.onAdd = () => node;
  control.addTo(map);
  return node;
}

function addGsiTiles(map) {
  const { listUrl, shoreline, shorelineMaxZoom } = config.gsiCredits;
  const link = Object.assign(element("a", config.text.gsi), { href: listUrl, target: "_blank", rel: "noopener" });
  L.tileLayer(config.gsiUrl, { attribution: link.outerHTML, minNativeZoom: 5 }).addTo(map);
  map.attributionControl.getContainer().style.marginLeft = "120px"; // room for the scale
  function creditShoreline() {
    map.attributionControl.removeAttribution(shoreline);
    // Between two zoom levels, Leaflet shows the nearer one's tiles.
    if (Math.round(map.getZoom()) <= shorelineMaxZoom) map.attributionControl.addAttribution(shoreline);
  }
  map.on("zoomend", creditShoreline);
  creditShoreline();
}

// The bounds are fitted within `padding`, which by default clears the choice of layers.
// The rough land is drawn once `landMayStart` has settled, if it is a promise.
export function createMap(id, bounds, { padding = { paddingTopLeft: [0, 44] }, landMayStart } = {}) {
  const map = L.map(id, { minZoom: 4, maxZoom: 16, zoomSnap: 0.25, zoomControl: false, fadeAnimation: false });
  map.fitBounds(bounds ?? boundsOf(config.officeExtent ?? [128, 30, 146, 46]), padding);
  map.attributionControl.setPrefix("Leaflet");
  L.control.zoom({ zoomInTitle: config.text.zoomIn, zoomOutTitle: config.text.zoomOut }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  map.createPane("land").style.zIndex = 150;
  map.createPane("names").style.zIndex = 450;
  if (config.gsiUrl) {
    addGsiTiles(map);
  } else {
    Promise.resolve(landMayStart).then(async () => {
      const land = await fetchJson(config.landUrl);
      const style = { color: "#cfcabd", weight: 0.8, fillColor: "#f4f2ec", fillOpacity: 1 };
      const renderer = L.canvas({ pane: "land" });
      L.geoJSON(land, { renderer, interactive: false, style, attribution: config.text.land }).addTo(map);
    });
  }
  new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
  return map;
}

const ringsOf = ({ type, coordinates }) => (type === "Polygon" ? coordinates : coordinates.flat());
const canvases = new WeakMap();

// GeoJSON polygons as one line, which is quicker than one each, and no darker where two meet.
export function drawLines(map, outlines, style) {
  if (!canvases.has(map)) canvases.set(map, L.canvas());
  const rings = L.GeoJSON.coordsToLatLngs(outlines.flatMap(ringsOf), 1);
  return L.polyline(rings, { color: "#222", interactive: false, renderer: canvases.get(map), ...style }).addTo(map);
}

// The width of a middling municipality, in degrees. They come largest first.
function usualWidth(towns) {
  const longitudes = ringsOf(towns[towns.length >> 1].outline).flat().map(([lon]) => lon).sort((a, b) => a - b);
  return longitudes.at(-1) - longitudes[0] || 0;
}

// Outlines, and as many names as fit without touching. It returns them as one layer.
export function drawTowns(map, towns) {
  const lines = drawLines(map, towns.map((town) => town.outline));
  const names = L.layerGroup();
  const layer = L.layerGroup([lines, names]).addTo(map);
  const widthDeg = towns.length ? usualWidth(towns) : 0;

  // Lines fade as the municipalities shrink, or they would hide the colours between them.
  function fadeLines() {
    const widthPx = (widthDeg / 360) * 256 * 2 ** map.getZoom();
    const strength = towns.length < 50 ? 1 : Math.min(widthPx / 40, 1);
    lines.setStyle({ weight: 0.4 + 0.4 * strength, opacity: 0.1 + 0.7 * strength });
  }

  function placeNames() {
    names.clearLayers();
    if (map.getZoom() < 7 || !map.hasLayer(layer)) return;
    const [taken, seen] = [[], map.getBounds()];
    for (const town of towns.filter((each) => seen.contains(each.label))) {
      const centre = map.latLngToContainerPoint(town.label);
      const width = [...town.name].reduce((sum, letter) => sum + (letter > "~" ? 11 : 6), 6);
      // Names too would hide the colours on a wide map.
      const gap = towns.length > 300 && map.getZoom() < 9 ? 22 : 0;
      const half = [width / 2 + gap, 8 + gap];
      const room = L.bounds(centre.subtract(half), centre.add(half));
      if (taken.some((other) => other.intersects(room))) continue;
      taken.push(room);
      const icon = L.divIcon({ className: "town-name", iconSize: [0, 0], html: element("span", town.name) });
      L.marker(town.label, { icon, pane: "names", interactive: false, keyboard: false }).addTo(names);
    }
  }
  map.on({ zoomend: fadeLines, moveend: placeNames });
  layer.on("add", placeNames);
  fadeLines();
  placeNames();
  return layer;
}

export async function addTowns(map, url = config.townsUrl) {
  return drawTowns(map, (await fetchJson(url)).towns);
}

// Returns the function that fills the legend.
export function addLegend(map) {
  const box = addBox(map, "bottomright", element("div", [], "map-legend"));
  box.tabIndex = 0; // a long one scrolls
  return ({ title, entries }) => {
    // The last entry is for unknown.
    box.classList.toggle("brief", entries.slice(0, -1).every(([, label]) => label.length <= 12));
    box.replaceChildren(
      element("strong", title),
      ...entries.map(([colour, label]) => {
        const swatch = element("i");
        swatch.style.background = colour;
        return element("div", [swatch, label]);
      }),
    );
  };
}

// A tile that came with the page is there at once, but its event would wait for the next frame.
function showIfComplete(tile) {
  if (tile.complete && tile.naturalWidth) tile.classList.add("leaflet-tile-loaded");
}

// Layers of coloured cells, one shown at a time, with its legend.
// No tile is asked for beyond `bounds`, nor one that a layer has `embedded`.
// It returns a promise that the first layer has been drawn.
export function addCellLayers(map, layers, first = 4, bounds = undefined) {
  const showLegend = addLegend(map);
  let tiles;

  function show(layer) {
    tiles?.remove();
    tiles = L.tileLayer(layer.url, { opacity: config.gsiUrl ? 0.7 : 1, zIndex: 2, bounds });
    tiles.getTileUrl = ({ z, x, y }) => layer.embedded?.[`${z}/${x}/${y}`] ?? L.Util.template(layer.url, { z, x, y });
    tiles.on("tileloadstart", ({ tile }) => queueMicrotask(() => showIfComplete(tile)));
    tiles.addTo(map);
    showLegend(layer);
  }

  // The first few are a click away; the rest are in a list.
  const listed = layers.slice(first);
  const radios = layers.slice(0, layers.length - listed.length).map((layer, index) => {
    const radio = Object.assign(element("input"), { type: "radio", name: "layer", checked: !index });
    radio.addEventListener("change", () => {
      list.selectedIndex = 0;
      show(layer);
    });
    return element("label", [radio, layer.title]);
  });
  const options = [config.text.more, ...listed.map((layer) => layer.title)];
  const list = element("select", options.map((title) => element("option", title)));
  list.ariaLabel = config.text.more;
  list.options[0].disabled = true;
  list.selectedIndex = 0;
  list.addEventListener("change", () => {
    for (const label of radios) label.firstChild.checked = false;
    show(listed[list.selectedIndex - 1]);
  });
  if (layers.length > 1) addBox(map, "topright", element("div", listed.length ? [...radios, list] : radios, "map-layers"));
  show(layers[0]);
  return new Promise((resolve) => tiles.once("load remove", resolve));
}

export const factsTable = (rows) =>
  element("table", rows.map(([label, value]) => element("tr", [element("th", label), element("td", value)])));

// A click shows what the server says of the cell there.
export function addCellPopup(map, url, choices = {}) {
  let frame;
  map.on("popupclose", () => frame?.remove());
  map.on("click", async ({ latlng }) => {
    const query = new URLSearchParams({ ...choices, lat: latlng.lat, lon: latlng.lng });
    const cell = await fetchJson(`${url}?${query}`).catch(() => ({ message: config.text.unreachable }));
    map.closePopup();
    const content = cell.rows ? factsTable(cell.rows) : element("p", cell.message);
    L.popup(latlng, { content, autoPanPaddingTopLeft: [10, 60] }).openOn(map);
    if (cell.extent) {
      frame = L.rectangle(boundsOf(cell.extent), { color: "#000", weight: 2, fill: false, interactive: false });
      frame.addTo(map);
    }
  });
}

// Stations and epicentres. Each has a place and a colour, and rows and a link for its pop-up.
export function addPoints(map, points, radiusPx = points.length > 1000 ? 3 : 5.5) {
  const pane = map.createPane("points");
  pane.style.zIndex = 460;
  const crowded = points.length > 1000;
  const renderer = crowded ? L.canvas({ pane: "points" }) : L.svg({ pane: "points" });
  for (const { at, colour, rows, url, large } of points) {
    const radius = large ? 10 : radiusPx;
    const style = { radius, color: "#000", weight: large ? 3 : 1, fillColor: colour, fillOpacity: 1 };
    L.circleMarker(at, { ...style, renderer, className: "map-point", bubblingMouseEvents: false })
      .bindPopup(() => {
        const link = url ? Object.assign(element("a", config.text.open), { href: url }) : "";
        return element("div", [factsTable(rows), link]);
      })
      .addTo(map);
  }
}

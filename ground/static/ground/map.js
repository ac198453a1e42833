// The parts that every map is made of. Text from the server is only ever set as text.

export const readJson = (id) => JSON.parse(document.getElementById(id).textContent);
const config = readJson("map-config");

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

export function createMap(id, bounds) {
  const map = L.map(id, { minZoom: 4, maxZoom: 16, zoomSnap: 0.25, zoomControl: false });
  // The choice of layers lies over the top of the map.
  map.fitBounds(bounds ?? boundsOf([128, 30, 146, 46]), { paddingTopLeft: [0, 44] });
  map.attributionControl.setPrefix("Leaflet");
  L.control.zoom({ zoomInTitle: config.text.zoomIn, zoomOutTitle: config.text.zoomOut }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  map.createPane("land").style.zIndex = 150;
  map.createPane("names").style.zIndex = 450;
  if (config.gsiUrl) {
    addGsiTiles(map);
  } else {
    fetchJson(config.landUrl).then((land) => {
      const style = { color: "#cfcabd", weight: 0.8, fillColor: "#f4f2ec", fillOpacity: 1 };
      const renderer = L.canvas({ pane: "land" });
      L.geoJSON(land, { renderer, interactive: false, style, attribution: config.text.land }).addTo(map);
    });
  }
  new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
  return map;
}

// Outlines, and as many names as fit without touching.
export async function addTowns(map, url = config.townsUrl) {
  const { towns } = await fetchJson(url);
  const style = { color: "#333", weight: 0.7, opacity: 0.8, fill: false };
  const options = { style, interactive: false, renderer: L.canvas() };
  L.geoJSON(towns.map((town) => town.outline), options).addTo(map);
  const names = L.layerGroup().addTo(map);

  function placeNames() {
    names.clearLayers();
    const taken = [];
    for (const town of towns) {
      if (map.getZoom() < 7 || !map.getBounds().contains(town.label)) continue;
      const centre = map.latLngToContainerPoint(town.label);
      const width = [...town.name].reduce((sum, letter) => sum + (letter > "~" ? 11 : 6), 6);
      const room = L.bounds(centre.subtract([width / 2, 8]), centre.add([width / 2, 8]));
      if (taken.some((other) => other.intersects(room))) continue;
      taken.push(room);
      const icon = L.divIcon({ className: "town-name", iconSize: [0, 0], html: element("span", town.name) });
      L.marker(town.label, { icon, pane: "names", interactive: false, keyboard: false }).addTo(names);
    }
  }
  map.on("moveend", placeNames);
  placeNames();
}

// Returns the function that fills the legend.
export function addLegend(map) {
  const box = addBox(map, "bottomright", element("div", [], "map-legend"));
  return ({ title, entries }) =>
    box.replaceChildren(
      element("strong", title),
      ...entries.map(([colour, label]) => {
        const swatch = element("i");
        swatch.style.background = colour;
        return element("div", [swatch, label]);
      }),
    );
}

// Layers of coloured cells, one shown at a time, with its legend.
// No tile is asked for beyond `bounds`. It returns a promise that the first layer has been drawn.
export function addCellLayers(map, layers, first = 4, bounds = undefined) {
  const showLegend = addLegend(map);
  let tiles;

  function show(layer) {
    tiles?.remove();
    tiles = L.tileLayer(layer.url, { opacity: config.gsiUrl ? 0.7 : 1, zIndex: 2, bounds }).addTo(map);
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
export function addPoints(map, points) {
  const pane = map.createPane("points");
  pane.style.zIndex = 460;
  const crowded = points.length > 1000;
  const renderer = crowded ? L.canvas({ pane: "points" }) : L.svg({ pane: "points" });
  for (const { at, colour, rows, url, large } of points) {
    const radius = large ? 10 : crowded ? 3 : 5.5;
    const style = { radius, color: "#000", weight: large ? 3 : 1, fillColor: colour, fillOpacity: 1 };
    L.circleMarker(at, { ...style, renderer, className: "map-point", bubblingMouseEvents: false })
      .bindPopup(() => {
        const link = url ? Object.assign(element("a", config.text.open), { href: url }) : "";
        return element("div", [factsTable(rows), link]);
      })
      .addTo(map);
  }
}

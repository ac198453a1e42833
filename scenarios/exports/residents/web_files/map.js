// The map: land, municipalities, their names, shelters, and GSI's base map if it is asked for.
"use strict";

const SHELTERS_FROM_ZOOM = 12;
const LETTER_PX = 12;

// Every name goes in as text, never as HTML.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function ringOf(steps) {
  const ring = [];
  for (let n = 0, lat = 0, lng = 0; n < steps.length; n += 2) {
    ring.push([(lat += steps[n]) / config.stepsPerDeg, (lng += steps[n + 1]) / config.stepsPerDeg]);
  }
  return ring;
}

const places = new Map(config.places.map((place) => [place.code, place]));
const municipalities = window.hazardData.places.municipalities.map((each) => ({
  code: each.code,
  name: places.get(each.code).name,
  label: each.label,
  rings: each.rings.map(ringOf),
  shelters: each.shelters.map(([name, address, lat, lng, onlyFor]) => ({
    name, address, at: L.latLng(lat, lng), designation: config.designations[onlyFor],
  })),
}));
const allShelters = municipalities.flatMap((each) => each.shelters);

function isInside({ lat, lng }, rings) {
  let crossings = 0;
  for (const ring of rings) {
    ring.forEach(([lat1, lng1], n) => {
      const [lat2, lng2] = ring[(n + 1) % ring.length];
      const spans = lat1 > lat !== lat2 > lat;
      if (spans && lng < lng1 + ((lat - lat1) * (lng2 - lng1)) / (lat2 - lat1)) crossings++;
    });
  }
  return crossings % 2 === 1;
}

const municipalityAt = (position) => municipalities.find((each) => isInside(position, each.rings));

const map = L.map("map", { zoomControl: false, zoomSnap: 0.25, minZoom: 4, maxZoom: 17, fadeAnimation: false });
map.fitBounds(config.bounds);
map.attributionControl.setPrefix("Leaflet");
L.control.zoom({ zoomInTitle: config.text.zoomIn, zoomOutTitle: config.text.zoomOut }).addTo(map);
L.control.scale({ imperial: false }).addTo(map);
["land", "cells", "base", "lines", "names"].forEach((name, n) => {
  map.createPane(name).style.zIndex = 300 + 10 * n;
});

const ground = L.canvas({ pane: "land" });
const lines = L.canvas({ pane: "lines", tolerance: 8 });
const plain = { interactive: false, stroke: false, fillOpacity: 1, renderer: ground };
const unknownTile = patternTile(config.themes[0].levels[UNKNOWN]);
const unknownFill = unknownTile.getContext("2d").createPattern(unknownTile, "repeat");
L.polygon(window.hazardData.places.land.map(ringOf), { ...plain, fillColor: config.colours.land }).addTo(map);
for (const each of municipalities) {
  L.polygon(each.rings, { ...plain, fillColor: unknownFill }).addTo(map);
  each.border = L.polygon(each.rings, { interactive: false, fill: false, color: "#222", renderer: lines }).addTo(map);
}
const cellLayer = new CellLayer({ pane: "cells" }).addTo(map);

const gsiLink = Object.assign(element("a", "", config.text.gsi), {
  href: config.gsiCredits.listUrl, target: "_blank", rel: "noopener",
});
const baseMap = L.tileLayer(config.gsiUrl, { pane: "base", attribution: gsiLink.outerHTML, minNativeZoom: 5 });
const shorelineCredit = element("span", "", config.gsiCredits.shoreline).outerHTML;

function creditShoreline() {
  map.attributionControl.removeAttribution(shorelineCredit);
  if (map.hasLayer(baseMap) && Math.round(map.getZoom()) <= config.gsiCredits.shorelineMaxZoom) {
    map.attributionControl.addAttribution(shorelineCredit);
  }
}

function showBaseMap(isWanted) {
  if (isWanted) baseMap.addTo(map);
  else baseMap.remove();
  creditShoreline();
}

const names = L.layerGroup().addTo(map);

// The largest municipalities come first, and a name that would cover another is left out.
function drawNames() {
  names.clearLayers();
  const taken = [];
  for (const { name, label } of municipalities) {
    const middle = map.project(label);
    const half = L.point((LETTER_PX * name.length * (name < "\u00ff" ? 0.6 : 1)) / 2 + 4, LETTER_PX);
    const room = L.bounds(middle.subtract(half), middle.add(half));
    if (taken.some((other) => other.intersects(room))) continue;
    taken.push(room);
    const icon = L.divIcon({ className: "place-name", html: element("span", "", name), iconSize: [0, 0] });
    names.addLayer(L.marker(label, { icon, pane: "names", interactive: false, keyboard: false }));
  }
}

const shelterDots = L.layerGroup().addTo(map);
let chosenCodes = [];

// Those of the chosen place, and once the map is close enough, all that are in view.
function drawShelters() {
  shelterDots.clearLayers();
  const isClose = map.getZoom() >= SHELTERS_FROM_ZOOM;
  const view = map.getBounds().pad(0.1);
  const style = { radius: isClose ? 6 : 3, color: "#fff", weight: isClose ? 2 : 1, fillOpacity: 1 };
  for (const each of municipalities.filter(({ code }) => isClose || chosenCodes.includes(code))) {
    for (const shelter of each.shelters.filter(({ at }) => view.contains(at))) {
      const fillColor = shelter.designation ? config.colours.otherHazards : config.colours.shelter;
      const options = { ...style, fillColor, renderer: lines, interactive: isClose };
      L.circleMarker(shelter.at, { ...options, bubblingMouseEvents: false })
        .on("click", () => map.fire("shelter", { shelter }))
        .addTo(shelterDots);
    }
  }
}

// Outline a place and go to it; or with none, show the whole area.
function goTo(place) {
  chosenCodes = place ? place.municipalities : [];
  for (const { code, border } of municipalities) border.setStyle({ weight: chosenCodes.includes(code) ? 2.5 : 0.6 });
  map.fitBounds((place || config).bounds, { animate: false, padding: [8, 8] });
  drawShelters();
}

map.on("zoomend", drawNames).on("zoomend", creditShoreline).on("moveend", drawShelters);
drawNames();

// The choices, and everything that the page says in words. The choices are kept in the address.
"use strict";

const NEAREST_SHELTERS = 3;
const SHAKING = 0;
const SENTENCE_GAP = document.documentElement.lang === "ja" ? "" : " ";
const byId = (id) => document.getElementById(id);
const themeButtons = [...document.getElementsByName("theme")];
const chosenTheme = () => themeButtons.findIndex((button) => button.checked);
const chosenEarthquake = () => config.earthquakes[byId("earthquake").selectedIndex];

let cells = null; // of the chosen earthquake, once they have loaded
let spot = null; // the place that is being read: its position, and the shelter there if it is one
const popup = L.popup({ maxWidth: 260, closeOnClick: false });

function swatch(level) {
  const made = element("span", `swatch ${level.pattern}`, element("span", "", level.label));
  Object.assign(made.style, { backgroundColor: level.colour, color: level.ink });
  return made;
}

function button(onClick, ...children) {
  return Object.assign(element("button", "", ...children), { type: "button", onclick: onClick });
}

// For a site that is not designated for earthquakes.
const designationOf = (shelter) => (shelter?.designation ? [element("small", "designation", shelter.designation)] : []);

function shelterItem(shelter, ...more) {
  const visit = () => {
    map.setView(shelter.at, 15, { animate: false });
    byId("map").scrollIntoView({ block: "center" });
    read({ at: shelter.at, shelter });
  };
  const address = shelter.address ? [element("small", "", shelter.address)] : [];
  return element("li", "", button(visit, element("span", "", shelter.name, ...designationOf(shelter), ...address), ...more));
}

function nearestShelters({ at, shelter: here }) {
  const nearest = allShelters
    .filter((shelter) => shelter !== here)
    .map((shelter) => ({ shelter, km: shelter.at.distanceTo(at) / 1000 }))
    .sort((one, other) => one.km - other.km)
    .slice(0, NEAREST_SHELTERS);
  const items = nearest.map(({ shelter, km }) => shelterItem(shelter, element("span", "", `${km.toFixed(1)} km`)));
  return [element("h3", "", config.text.nearest), element("ul", "shelters", ...items)];
}

// Say what is estimated for a place: briefly on the map, and in full beneath it.
function read(wanted) {
  spot = wanted;
  if (!cells) return;
  const municipality = municipalityAt(spot.at);
  const title = spot.shelter?.name || municipality?.name || config.text.thisPlace;
  const found = config.themes.map((_, theme) => cells.at(theme, spot.at));
  const brief = element("div", "brief", element("strong", "", title), ...designationOf(spot.shelter));
  const full = [element("h2", "", title), ...designationOf(spot.shelter)];
  if (spot.shelter?.address) full.push(element("p", "", spot.shelter.address));
  if (!municipality && found[SHAKING].level === UNKNOWN) {
    brief.append(element("p", "", config.text.outside));
    full.push(element("p", "", config.text.outside));
  } else {
    config.themes.forEach((theme, n) => {
      const level = theme.levels[found[n].level];
      const sentences = chosenEarthquake().isEstimated[n] ? [level.meaning, level.advice] : [config.text.notEstimated];
      if (found[n].isIncomplete) sentences.push(config.text.incomplete);
      brief.append(element("div", "", theme.title, swatch(level)));
      full.push(element("h3", "", theme.title, " ", swatch(level)), element("p", "", sentences.join(SENTENCE_GAP)));
    });
    brief.append(button(() => byId("reading").focus(), config.text.more));
    // Another municipality's shelters are no answer where this one's are not known.
    if (municipality?.shelters.length) full.push(...nearestShelters(spot));
  }
  byId("reading").replaceChildren(...full);
  popup.setLatLng(spot.at).setContent(brief).openOn(map);
  popup.getElement().querySelector(".leaflet-popup-close-button").setAttribute("aria-label", config.text.close);
}

function listShelters() {
  const place = places.get(byId("place").value);
  const shelters = municipalities.filter(({ code }) => place?.municipalities.includes(code)).flatMap((each) => each.shelters);
  const shaking = ({ at }) => (cells ? [swatch(config.themes[SHAKING].levels[cells.at(SHAKING, at).level])] : []);
  byId("shelters").replaceChildren(
    shelters.length
      ? element("ul", "shelters", ...shelters.map((shelter) => shelterItem(shelter, ...shaking(shelter))))
      : element("p", "", place ? config.text.noShelters : config.text.chooseMunicipality),
  );
}

function explainTheme() {
  const theme = config.themes[chosenTheme()];
  const levels = [...theme.levels].reverse();
  byId("key").replaceChildren(...levels.map((level) => element("li", "", swatch(level))));
  byId("explanation").textContent = theme.explanation;
  byId("legend").replaceChildren(
    ...levels.flatMap((level) => [element("dt", "", swatch(level)), element("dd", "", level.meaning + SENTENCE_GAP + level.advice)]),
  );
}

function describeChoice() {
  const earthquake = chosenEarthquake();
  const place = places.get(byId("place").value);
  byId("subject").replaceChildren(earthquake.subject);
  if (place) {
    const strongest = swatch(config.themes[SHAKING].levels[earthquake.strongest[place.code]]);
    byId("subject").append(element("span", "strongest", `${place.name}: ${config.text.strongest} `, strongest));
  }
  byId("problem").textContent = earthquake.isEstimated[chosenTheme()] ? "" : config.text.notEstimated;
}

function keepInAddress() {
  const choices = { earthquake: chosenEarthquake().id, map: themeButtons[chosenTheme()].value, place: byId("place").value };
  const hash = `#${new URLSearchParams(choices)}`;
  history.replaceState(null, "", hash);
  for (const link of document.querySelectorAll("a.language")) link.hash = hash;
}

async function update() {
  const earthquake = chosenEarthquake();
  keepInAddress();
  explainTheme();
  describeChoice();
  // Until its own have come, no other earthquake's colours may stand under this one's name.
  cells = null;
  cellLayer.show(null, chosenTheme());
  byId("map").ariaBusy = "true";
  const loaded = await loadCells(earthquake.id).catch(() => null);
  if (earthquake !== chosenEarthquake()) return;
  cells = loaded;
  cellLayer.show(cells, chosenTheme());
  listShelters();
  if (!cells) {
    byId("problem").textContent = config.text.notLoaded;
    forgetSpot();
  } else if (spot) {
    const wasOpen = popup.isOpen();
    read(spot);
    if (!wasOpen) popup.close();
  }
  byId("map").ariaBusy = "false";
}

const invitation = [...byId("reading").childNodes];

function forgetSpot() {
  spot = null;
  popup.close();
  byId("reading").replaceChildren(...invitation);
}

function choosePlace() {
  forgetSpot();
  goTo(places.get(byId("place").value));
  update();
}

function takeFromAddress() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  for (const name of ["earthquake", "place"]) {
    byId(name).selectedIndex = Math.max(0, [...byId(name).options].findIndex(({ value }) => value === wanted.get(name)));
  }
  (themeButtons.find(({ value }) => value === wanted.get("map")) || themeButtons[0]).checked = true;
  choosePlace();
}

for (const choice of [byId("earthquake"), ...themeButtons]) choice.addEventListener("change", update);
byId("place").addEventListener("change", choosePlace);
byId("base-map").addEventListener("change", (event) => showBaseMap(event.target.checked));
byId("locate").addEventListener("click", () => map.locate({ enableHighAccuracy: true }));
byId("map").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target === byId("map")) read({ at: map.getCenter() });
});
// A cross marks the middle, for those who use the keyboard.
byId("map").addEventListener("keyup", () => byId("map").classList.add("by-keyboard"));
byId("map").addEventListener("pointerdown", () => byId("map").classList.remove("by-keyboard"));
window.addEventListener("hashchange", takeFromAddress);
map.on({
  click: ({ latlng }) => read({ at: latlng }),
  shelter: ({ shelter }) => read({ at: shelter.at, shelter }),
  locationerror: () => (byId("problem").textContent = config.text.notLocated),
  locationfound: ({ latlng }) => {
    describeChoice();
    map.setView(latlng, 14, { animate: false });
    read({ at: latlng });
  },
});
takeFromAddress();

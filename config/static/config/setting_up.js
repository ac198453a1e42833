// The home page's map of what is still missing, and the place to drop the files.
import { addLegend, addTowns, boundsOf, createMap, element, factsTable, readJson } from "../ground/map.js";

const WIDTH_FOR_WORDS_PX = 95;
const WIDTH_FOR_CODE_PX = 30;

function drawMap({ meshes, townsUrl, legend }) {
  const boxes = meshes.map(({ extent }) => boundsOf(extent));
  const all = boxes.reduce((sum, box) => sum.extend(box), boundsOf(meshes[0].extent));
  const map = createMap("map", all);
  map.fitBounds(all, { paddingBottomRight: [0, 105], animate: false }); // clear of the legend
  for (const [index, { code, colour, rows }] of meshes.entries()) {
    const style = { color: "#333", weight: 1, fillColor: colour, fillOpacity: 0.4, className: "first-mesh" };
    L.rectangle(boxes[index], style)
      .bindPopup(() => element("div", [element("strong", String(code)), factsTable(rows)]))
      .addTo(map);
  }
  const labels = L.layerGroup().addTo(map);

  function placeLabels() {
    labels.clearLayers();
    const widthPx = map.project(boxes[0].getNorthEast()).x - map.project(boxes[0].getNorthWest()).x;
    for (const [index, { code, label }] of widthPx < WIDTH_FOR_CODE_PX ? [] : meshes.entries()) {
      const html = element("span", [element("b", String(code)), widthPx < WIDTH_FOR_WORDS_PX ? "" : label]);
      const icon = L.divIcon({ className: "mesh-label", iconSize: [0, 0], html });
      L.marker(boxes[index].getCenter(), { icon, interactive: false, keyboard: false }).addTo(labels);
    }
  }
  map.on("zoomend", placeLabels);
  placeLabels();
  addLegend(map)(legend);
  if (townsUrl) addTowns(map, townsUrl);
}

// What systems leave in folders: .DS_Store, Excel's ~$ locks, and the like.
const isLitter = (name) => /^(\.|~\$|__MACOSX$|thumbs\.db$|desktop\.ini$)/i.test(name);

async function filesIn(entry) {
  if (isLitter(entry.name)) return [];
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const reader = entry.createReader();
  const files = [];
  // A folder is handed over in batches, until an empty one.
  for (;;) {
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return files;
    for (const each of batch) files.push(...(await filesIn(each)).filter((file) => file.size));
  }
}

// The browser forgets the items once the event is over, so all are asked for before any is read.
async function droppedFiles({ items }) {
  const found = [...items]
    .filter((item) => item.kind === "file")
    .map((item) => (item.webkitGetAsEntry() ? filesIn(item.webkitGetAsEntry()) : [item.getAsFile()]));
  return (await Promise.all(found)).flat();
}

function takeDrops(form) {
  const input = form.elements.uploads;
  const say = (text) => (form.querySelector("[role=status]").textContent = text);

  function send() {
    const files = [...input.files];
    if (!files.length) return;
    // The page reloads when that import ends, which would cut the upload off.
    if (document.querySelector(".job-progress")) return say(form.dataset.busy);
    if (files.length > Number(form.dataset.mostFiles)) return say(form.dataset.tooMany);
    const bytes = files.reduce((sum, file) => sum + file.size, 0);
    if (bytes > Number(input.dataset.limitBytes)) return say(input.dataset.tooLarge);
    say(form.dataset.sending);
    form.submit();
  }
  input.addEventListener("change", send);
  send(); // any that were chosen before this script had loaded

  // The whole page takes a drop: one that missed the box would make the browser open the file.
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    section.open = true;
    form.classList.add("is-over");
  });
  document.addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || form.classList.remove("is-over"));
  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    form.classList.remove("is-over");
    const chosen = new DataTransfer();
    try {
      for (const file of await droppedFiles(event.dataTransfer)) chosen.items.add(file);
    } catch {
      return say(form.dataset.unreadable);
    }
    input.files = chosen.files;
    send();
  });
}

const section = document.getElementById("setting-up");
if (document.forms.drop) takeDrops(document.forms.drop);
// A map can't be laid out while it is folded away.
const draw = () => drawMap(readJson("setup-data"));
if (section.open) draw();
else section.addEventListener("toggle", draw, { once: true });

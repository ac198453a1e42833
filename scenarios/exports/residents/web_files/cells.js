// An earthquake's cells: loading them, looking one up, and drawing them. See web.py for the data.
"use strict";

const config = JSON.parse(document.getElementById("config").textContent);
const UNKNOWN = 0;
const INCOMPLETE = 32; // added to the level of a cell that only some earthquakes have a result for

const rowAt = (lat) => Math.floor(lat * config.mesh.blocksPerDegLat * config.mesh.side);
const colAt = (lng) =>
  Math.floor((lng - config.mesh.westDeg) * config.mesh.blocksPerDegLon * config.mesh.side);

class Cells {
  constructor(blocks) {
    this.blocks = blocks;
    this.unpacked = new Map();
  }

  // The levels of one theme in a 10 km block, or null if it has none.
  block(theme, blockRow, blockCol) {
    const name = `${blockRow},${blockCol}`;
    if (!this.blocks[name]) return null;
    const key = `${name},${theme}`;
    if (!this.unpacked.has(key)) {
      const levels = new Uint8Array(config.mesh.side ** 2);
      let start = 0;
      for (const [, letter, count] of this.blocks[name][theme].matchAll(/([a-z])(\d*)/gi)) {
        const level = parseInt(letter, 36) - 10 + (letter < "a" ? INCOMPLETE : 0);
        levels.fill(level, start, (start += Number(count || 1)));
      }
      this.unpacked.set(key, levels);
    }
    return this.unpacked.get(key);
  }

  at(theme, { lat, lng }) {
    const { side } = config.mesh;
    const [row, col] = [rowAt(lat), colAt(lng)];
    const block = this.block(theme, Math.floor(row / side), Math.floor(col / side));
    const stored = block ? block[(row % side) * side + (col % side)] : UNKNOWN;
    return { level: stored % INCOMPLETE, isIncomplete: stored >= INCOMPLETE };
  }
}

const loadedCells = new Map();

function loadCells(id) {
  if (!loadedCells.has(id)) {
    const loading = new Promise((resolve, reject) => {
      const script = document.createElement("script");
      script.src = `data/${id}.js?v=${config.version}`;
      script.onload = () => (window.hazardData[id] ? resolve(new Cells(window.hazardData[id])) : reject());
      script.onerror = reject;
      document.head.append(script);
    });
    loading.catch(() => loadedCells.delete(id));
    loadedCells.set(id, loading);
  }
  return loadedCells.get(id);
}

const PATTERN_PX = 8;
const MARK = [0x77, 0x72, 0x68];
const isMarked = {
  "": () => false,
  dotted: (x, y) => x % PATTERN_PX < 2 && y % PATTERN_PX < 2,
  striped: (x, y) => (x + y) % PATTERN_PX === 0,
};
const rgbOf = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

// A square of a level's pattern, to repeat.
function patternTile(level) {
  const canvas = Object.assign(document.createElement("canvas"), { width: PATTERN_PX, height: PATTERN_PX });
  const context = canvas.getContext("2d");
  for (let y = 0; y < PATTERN_PX; y++) {
    for (let x = 0; x < PATTERN_PX; x++) {
      context.fillStyle = isMarked[level.pattern](x, y) ? `rgb(${MARK})` : level.colour;
      context.fillRect(x, y, 1, 1);
    }
  }
  return canvas;
}

// It leaves unknown cells clear: the municipalities beneath are filled with that pattern.
const CellLayer = L.GridLayer.extend({
  show(cells, theme) {
    Object.assign(this, { cells, theme });
    // Leaflet's own redraw() takes the wrong tiles between two zoom levels.
    const map = this._map;
    this.remove().addTo(map);
  },

  createTile(coords) {
    const size = this.getTileSize().x;
    const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
    if (!this.cells) return canvas;
    const { side } = config.mesh;
    const looks = config.themes[this.theme].levels.map((level) => ({
      rgb: rgbOf(level.colour),
      isMarked: isMarked[level.pattern],
    }));
    const diagonal = Array.from({ length: size }, (_, n) =>
      this._map.unproject([coords.x * size + n + 0.5, coords.y * size + n + 0.5], coords.z),
    );
    const cols = diagonal.map(({ lng }) => colAt(lng));
    const image = new ImageData(size, size);
    diagonal.forEach(({ lat }, y) => {
      const row = rowAt(lat);
      let blockCol, block;
      cols.forEach((col, x) => {
        if (blockCol !== Math.floor(col / side)) {
          blockCol = Math.floor(col / side);
          block = this.cells.block(this.theme, Math.floor(row / side), blockCol);
        }
        const level = block ? block[(row % side) * side + (col % side)] % INCOMPLETE : UNKNOWN;
        if (level === UNKNOWN) return;
        const at = 4 * (y * size + x);
        image.data.set(looks[level].isMarked(x, y) ? MARK : looks[level].rgb, at);
        image.data[at + 3] = 255;
      });
    });
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  },
});

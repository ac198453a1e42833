// A fault seen from above: its planes dashed, and their top edges thick.
// Nothing is filled or translucent, so the colours under it still match the legend.
export function sourceLayer({ areas, topEdges }) {
  const draw = (shapes, style) =>
    L.geoJSON(shapes, {
      interactive: false,
      style: (feature) => (feature.geometry.type === "Point" ? {} : style),
      pointToLayer: (_, place) =>
        L.circleMarker(place, { radius: 7, color: "#000", fillColor: "#fff", fillOpacity: 1, interactive: false }),
    });
  return L.featureGroup([
    draw([...areas, ...topEdges], { color: "#fff", weight: 2.5, opacity: 1, fill: false }),
    draw(areas, { color: "#000", weight: 1.2, dashArray: "5 4", fill: false, className: "fault-area" }),
    draw(topEdges, { color: "#000", weight: 3, className: "fault-top" }),
  ]);
}

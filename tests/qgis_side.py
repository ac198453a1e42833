"""Open layers in QGIS, and say what it made of them. The system's Python runs this, not ours.

It reads a JSON object from standard input: `files` (paths by name), `database` (a connection
string), `filters` (by view), `extent` (west, south, east, north) and `folder`, for its pictures.
"""

import json
import os
import sys

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsProviderRegistry,
    QgsProviderSublayerDetails,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtXml import QDomDocument

asked = json.load(sys.stdin)
application = QgsApplication([], False, asked["folder"])
application.initQgis()
complaints = []
application.messageLog().messageReceived.connect(lambda text, _tag, _level: complaints.append(text))


def draw(name, layers):
    """The first layer is on top."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:6668"))
    settings.setExtent(QgsRectangle(*asked["extent"]))
    settings.setOutputSize(QSize(1000, 400))
    settings.setBackgroundColor(Qt.cyan)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    complaints.extend(error.message for error in job.errors())
    job.renderedImage().save(f"{asked['folder']}/{name}.png")


def facts(layer):
    found = {"valid": layer.isValid(), "crs": layer.crs().authid()}
    if isinstance(layer, QgsRasterLayer):
        bands = [layer.bandName(number + 1) for number in range(layer.bandCount())]
        return found | {
            "bands": bands,
            "legend": [text for text, _ in layer.legendSymbologyItems()],
        }
    ids = [feature.id() for feature in layer.getFeatures()]
    return found | {
        "type": QgsWkbTypes.displayString(layer.wkbType()),
        "features": len(ids),
        "ids": len(set(ids)),
        "found_again": sum(layer.getFeature(each).isValid() for each in ids[:3]),
    }


def file_layers(path):
    """All that QGIS offers when the file is dropped on it, each with its default style."""
    options = QgsProviderSublayerDetails.LayerOptions(QgsProject.instance().transformContext())
    offered = QgsProviderRegistry.instance().querySublayers(path)
    return {each.name(): each.toLayer(options) for each in offered}


def view_layers(database):
    """Each view of `reports` in which QGIS finds a geometry, with the key that the manual names."""
    metadata = QgsProviderRegistry.instance().providerMetadata("postgres")
    for table in metadata.createConnection(database, {}).tables("reports"):
        if table.geometryColumn():
            uri = QgsDataSourceUri(database)
            uri.setDataSource("reports", table.tableName(), table.geometryColumn(), "", "id")
            yield table.tableName(), QgsVectorLayer(uri.uri(False), "", "postgres")


answer = {"files": {}, "views": {}, "complaints": complaints}
style = QDomDocument()
for name, path in asked["files"].items():
    layers = file_layers(path)
    answer["files"][name] = {own: facts(layer) for own, layer in layers.items()}
    if "cells" in layers:
        layers["cells"].exportNamedStyle(style)
    draw(name, [layer for layer in layers.values() if layer.isSpatial()][::-1])
for name, layer in view_layers(asked["database"]):
    answer["views"][name] = facts(layer)
    if name in asked["filters"]:
        layer.setSubsetString(asked["filters"][name])
        layer.importNamedStyle(style, layer.Symbology)  # as "Paste Style" does
        draw(name, [layer])
json.dump(answer, sys.stdout)
sys.stdout.flush()
os._exit(0)  # QGIS often crashes as Python frees its objects

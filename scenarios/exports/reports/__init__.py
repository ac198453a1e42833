"""Reports. Each is described once, as a Document, and then set as a PDF, in Word or as a workbook.

- `document` is the description, and `layout` its measures on A4.
- `pdf`, `word` and `sheets` write one.
- `run` and `study` describe the two reports. They share the chapters in `method`, `accuracy` and
  `closing`, and build from `subject`, `cells`, `maps` and `charts`.
"""

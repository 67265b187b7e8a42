- id: placegraph-check
  name: placegraph check
  description: Check the geography and contexts of IIIF documents
  entry: placegraph check
  language: python
  files: \.(json|jsonld|geojson)$
  # Documents refer to one another, so one process reads them all.
  require_serial: true

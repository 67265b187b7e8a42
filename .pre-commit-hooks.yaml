- id: placegraph-check
  name: placegraph check
  description: Check the geography and contexts of IIIF documents
  # The hook is given every JSON file that has changed, package.json included.
  entry: placegraph check --only-iiif
  language: python
  files: \.(json|jsonld|geojson)$
  # Documents refer to one another, so one process reads them all.
  require_serial: true

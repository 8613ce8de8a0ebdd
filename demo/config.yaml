# The configuration that `infoagg demo` applies to its temporary database.
version: 1

dashboards:
  - name: Demo with sample data

folders:
  - name: Sample news

providers:
  - name: Sample town news
    plugin: sample-stories
    folder: Sample news
    config: { desk: town, seconds: 14 }
  - name: Sample science news
    plugin: sample-stories
    folder: Sample news
    config: { desk: science, seconds: 18 }
  - name: Sample builds
    plugin: sample-stories
    config: { desk: builds, seconds: 25 }
  - name: Sample pictures
    plugin: sample-stories
    config: { desk: pictures, seconds: 30, pictures: { $env: PICTURES } }
  - name: Sample prices
    plugin: sample-readings
    retention: { count: 5000 }
    config:
      levels: { COFFEE: 184.2, COCOA: 62.75, HONEY: 412.9 }
      field: price
      seconds: 3
  - name: Sample thermometers
    plugin: sample-readings
    retention: { count: 5000 }
    config:
      levels: { Greenhouse: 24, Kitchen: 20, Garden: 14 }
      field: temperature
      swing: 0.16
  - name: Sample backup
    plugin: sample-job
  - name: Your notes
    plugin: manual

displays:
  - name: Sample headlines
    plugin: list
    place: { x: 0, y: 0, w: 4, h: 12 }
  - name: Sample prices
    plugin: ticker
    place: { x: 4, y: 0, w: 4, h: 4 }
  - name: Sample temperatures, °C
    plugin: chart
    place: { x: 4, y: 4, w: 4, h: 4 }
    config: { field: temperature, period: hour }
  - name: Sample builds
    plugin: list
    place: { x: 4, y: 8, w: 4, h: 4 }
  - name: Sample pictures
    plugin: cards
    place: { x: 8, y: 0, w: 4, h: 8 }
  - name: Sample providers
    plugin: status-board
    place: { x: 8, y: 8, w: 4, h: 4 }

mappings:
  - { folder: Sample news, display: Sample headlines }
  - { provider: Your notes, display: Sample headlines }
  - { provider: Sample prices, display: Sample prices }
  - { provider: Sample thermometers, display: "Sample temperatures, °C" }
  - { provider: Sample builds, display: Sample builds }
  - { provider: Sample pictures, display: Sample pictures }
  - { provider: Sample backup, display: Sample providers }
  - { provider: Sample prices, display: Sample providers }
  - { provider: Sample thermometers, display: Sample providers }
  - { folder: Sample news, display: Sample providers }

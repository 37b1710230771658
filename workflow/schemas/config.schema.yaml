$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of alphaquilt. Each description completes the sentence "Use ...".
type: object
additionalProperties: false
properties:
  points:
    description: the path of a point file
    type: string
  samples:
    description: the path of a sample sheet
    type: string
  columns:
    description: two names or 0-based positions, as in columns=x,y or columns=4,5
    type: [string, array]
    items: {type: [string, integer]}
    minItems: 2
    maxItems: 2
  dataset:
    description: the name of an HDF5 dataset, as in dataset=obsm/spatial
    type: string
  missing:
    description: error or drop
    enum: [error, drop]
    default: error
  where:
    description: conditions that a row must meet, as in where="qv>=20,Celltype=CD8|CD4"
    type: [string, array]
    items: {type: string}
  by:
    description: the columns whose values tell the clouds apart, as in by=Image,Class
    type: [string, array]
    items: {type: [string, integer]}
  project:
    description: none, auto or an EPSG code, to turn longitude and latitude into metres
    type: string
    default: none
  zones:
    description: auto, or COLUMNSxROWS as in 4x4
    type: string
    default: auto
  partition:
    description: balanced or grid
    enum: [balanced, grid]
    default: balanced
  filtration:
    description: squared_radius or radius
    enum: [squared_radius, radius]
    default: squared_radius
  engine:
    description: jobs or mpi
    enum: [jobs, mpi]
    default: jobs
  verify:
    description: none, gudhi, phat or gudhi,phat
    type: array
    items: {enum: [gudhi, phat]}
    default: []
  keep:
    description: auto, all or results
    enum: [auto, all, results]
    default: auto
  outdir:
    description: the path of a folder
    type: string
    default: results
  report:
    description: true or false
    type: boolean
    default: true
  holes:
    description: auto, or how many of the most prominent holes to list
    anyOf: [{ const: auto }, { type: integer, minimum: 0 }]
    default: auto
  cycles:
    description: auto, or how many of the longest holes get a cycle
    anyOf: [{ const: auto }, { type: integer, minimum: 0 }]
    default: auto
  unit:
    description: a label for the axes, as in unit=nm
    type: string
  color_by:
    description: the label that colours a cohort's report, as in color_by=condition
    type: string
  feature_radius:
    description: a radius above 0, at which the grid of a cohort's features ends
    type: number
    exclusiveMinimum: 0
  zone:
    description: the number of one zone, from 0 (the layout is set by zones)
    type: integer
    minimum: 0

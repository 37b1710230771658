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
    description: all or results
    enum: [all, results]
    default: all
  outdir:
    description: the path of a folder
    type: string
    default: results
  report:
    description: true or false
    type: boolean
    default: true
  cycles:
    description: auto, or a whole number, 0 or more
    anyOf: [{ const: auto }, { type: integer, minimum: 0 }]
    default: auto
  unit:
    description: a label for the axes, as in unit=nm
    type: string
  zone:
    description: the number of one zone, from 0 (the layout is set by zones)
    type: integer
    minimum: 0

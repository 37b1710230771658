# Made from the settings by `python -m alphaquilt.workflow.schema`.
$schema: https://json-schema.org/draft/2020-12/schema
title: The settings of alphaquilt. An empty value stands for the default.
type: object
additionalProperties: false
properties:
  columns:
    description: two or three names or 0-based positions, as in columns=x,y
    type: [string, array, 'null']
  dataset:
    description: the name of an HDF5 dataset, as in dataset=obsm/spatial
    type: [string, 'null']
  missing:
    description: error or drop
    enum: [error, drop, '', null]
    default: error
  flagged:
    description: drop or keep
    enum: [drop, keep, '', null]
    default: drop
  where:
    description: conditions on rows, as in where="qv>=20,type=CD8|CD4"
    type: [string, array, 'null']
  by:
    description: none, or the columns to split by, as in by=Image,Class
    type: [string, array, 'null']
  project:
    description: none, auto or an EPSG code. By default degrees become metres
    type: [string, integer, 'null']
  dimensions:
    description: auto, 2 or 3
    type: [string, integer, 'null']
    default: auto
  radii:
    description: a column, a number, vdw, or values as in radii=Si=0.4,O=1.3
    type: [string, number, object, 'null']
  weights:
    description: the column of weights, which are squared radii
    type: [string, integer, 'null']
  box:
    description: auto, none, file, sides as in box=30,30, or cell vectors
    type: [string, number, array, 'null']
    default: auto
  method:
    description: auto, sequence or gluing
    enum: [auto, sequence, gluing, '', null]
    default: auto
  merge:
    description: the column whose rows of one value become one point
    type: [string, integer, 'null']
  thin:
    description: a distance above 0, which no two points stay within
    type: [string, number, 'null']
  strays:
    description: a factor above 1, such as 2, to remove lone points
    type: [string, number, 'null']
  types:
    description: the column of types to shuffle, as in types=Class
    type: [string, integer, 'null']
  rank:
    description: auto, ratio, radius, lifespan or others
    enum: [auto, ratio, radius, lifespan, others, '', null]
    default: auto
  hole_radius:
    description: the radii of the holes to list, as in hole_radius=15..60
    type: [string, array, 'null']
  birth_radius:
    description: the birth radii of the holes to list, as in birth_radius=..2
    type: [string, array, 'null']
  probe:
    description: the radius of a probe for pores, as in probe=1.4
    type: [string, number, 'null']
  partition:
    description: balanced or grid
    enum: [balanced, grid, '', null]
    default: balanced
  filtration:
    description: squared_radius or radius
    enum: [squared_radius, radius, '', null]
    default: squared_radius
  engine:
    description: jobs or mpi
    enum: [jobs, mpi, '', null]
    default: jobs
  verify:
    description: none, gudhi, phat or gudhi,phat
    type: [string, array, 'null']
  keep:
    description: auto, all or results
    enum: [auto, all, results, '', null]
    default: auto
  outdir:
    description: the path of a folder
    type: [string, 'null']
    default: results
  report:
    description: true or false
    type: [string, boolean, 'null']
    default: true
  holes:
    description: auto, or how many of the most prominent holes to list
    type: [string, number, 'null']
    default: auto
  cycles:
    description: auto, or how many of the longest holes get a cycle
    type: [string, number, 'null']
    default: auto
  unit:
    description: the unit to show lengths in, as in unit=nm
    type: [string, 'null']
  color_by:
    description: the label that colours a cohort's report
    type: [string, 'null']
  compare:
    description: the label whose values are compared, as in compare=condition
    type: [string, integer, 'null']
  within:
    description: the labels whose values get a comparison each, as in within=type
    type: [string, array, 'null']
  subject:
    description: none, or the label of individuals, as in subject=patient
    type: [string, integer, 'null']
  feature_radius:
    description: a radius above 0, where the grid of a cohort's features ends
    type: [string, number, 'null']
  zone:
    description: the number of one zone, from 0 (the layout is set by zones)
    type: [string, number, 'null']
  points:
    description: the path of a point file, or of a folder of them, or a list of paths
    type: [string, array, 'null']
  samples:
    description: the path of a sample sheet
    type: [string, 'null']
  zones:
    description: auto, or COLUMNSxROWS as in 4x4, or 4x4x4 in space
    type: [string, 'null']

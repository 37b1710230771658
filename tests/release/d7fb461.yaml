# What release d7fb461 offers. Later releases may add to it, and may take nothing away.
# d7fb461/ holds that release's results, less the report, the plots and the logs, of
#     alphaquilt run cells.csv all to_barcode_csv --config zones=2x2 partition=grid

# Each key with values that it takes, and what each stands for.
settings:
  points: [[cells.csv, cells.csv]]
  samples: [[samples.csv, samples.csv]]
  columns: [["x [nm],y [nm]", "x [nm],y [nm]"], ["4,5", "4,5"], [[x, y], "x,y"], [[4, 5], "4,5"]]
  dataset: [[obsm/spatial, obsm/spatial]]
  missing: [[error, error], [drop, drop]]
  zones: [[auto, [1, 1, true, 1]], [4x3, [4, 3, false, 1]]]
  partition: [[balanced, balanced], [grid, grid]]
  filtration: [[squared_radius, squared_radius], [radius, radius]]
  engine: [[jobs, jobs], [mpi, mpi]]
  verify: [[none, []], [gudhi, [gudhi]], [phat, [phat]], ["gudhi,phat", [gudhi, phat]],
    [[gudhi, phat], [gudhi, phat]], [[], []]]
  report: [[true, true], [false, false]]
  cycles: [[auto, auto], [0, 0], [25, 25]]
  unit: [[nm, nm]]
  keep: [[all, all], [results, results]]
  outdir: [[elsewhere, elsewhere]]
  zone: [[0, 0]]

# Each of these has a target too: to_partition, and so on.
stage_rules: [partition, triangulation, seam, complex, first_page, second_page, lifts, extension,
  barcode, cycles, report, barcode_csv, verify_gudhi, verify_phat]
other_rules: [all, mpi]

commands:
  "": [--version, run, inspect, cycle]
  run: [FILE]
  inspect: [--plot, --dataset, --all]
  cycle: [--geojson]

# Functions with their parameters, and the attributes of what they return.
functions:
  alphaquilt:persistence: [points, zones, workers, partition, filtration]
  alphaquilt:open: [path]
  alphaquilt:AlphaquiltError:
  alphaquilt.cli:workflow_folder: []
barcode_attributes: [H0.bars, H0.merging_edge, H0.zone, H0.joined, H1.bars, H1.birth_edge,
  H1.death_triangle, H1.zone, H1.joined, distinct_points, duplicates, collapsed, bars, zones]
folder_methods:
  bars: [dimension, zones]
  longest: [count]
  zones: [dimension, bar]
  cycle: [bar]
  simplex_tree: [zone, others]

# Of a default run, beside the HDF5 files below.
files: [cycles.geojson, report.html, logs]
plots: [cloud, holes, diagram, betti, barcode, second_page]

columns:
  sheet: [name, file, columns, dataset, zones]
  barcode.csv: [dimension, bar, birth, death, birth_row_1, birth_row_2, death_row_1, death_row_2,
    death_row_3, zones]
  summary.csv: [sample, status, rows_read, rows_dropped, duplicates_merged, distinct_points, zones,
    h0_bars, h1_bars, longest_h1_bar, longest_h1_birth, longest_h1_death, filtration, collapsed,
    x_column, y_column, folder, notes]
  cycle: [loop, row, x, y]
  cycles.geojson: [name, bar, birth, death, filtration, zones, rows, objectType, measurements]

# Datasets by type, and attributes as owner@name.
every_hdf5_file:
  float64: ["@seconds"]
  int64: ["@format_version", "@peak_bytes"]
  text: ["@cloud", "@settings", "@stage", "@units", "@version"]
hdf5:
  barcode.h5:
    bool: ["@collapsed"]
    float64 (n, 2): [H0/bars, H1/bars]
    int32 (n): [H0/zone, H1/zone]
    int64: ["@distinct_points", "@duplicates"]
    int64 (n, 2): [H0/joined, H0/merging_edge, H1/birth_edge, H1/joined]
    int64 (n, 3): [H1/death_triangle]
  cycles.h5:
    float64 (n, 2): [bars, xy]
    int64 (n): [bar, first_loop, first_point, rows]
  extension.h5:
    bool: ["@collapsed"]
    float64 (n): [quotient/generators/values, quotient/relations/values]
    float64 (n, 2): [H1/bars]
    int64 (n): [H1_zones@shape, H1_zones/indices, H1_zones/indptr, d2@shape, d2/indices, d2/indptr,
      matrix@shape, matrix/indices, matrix/indptr, quotient/matrix@shape, quotient/matrix/indices,
      quotient/matrix/indptr]
    int64 (n, 2): [H1/birth, quotient/generators/rows]
    int64 (n, 3): [H1/death, quotient/relations/rows]
    text: [H1_zones@format, d2@format, matrix@format, quotient/matrix@format]
    uint8 (n): [H1_zones/data, d2/data, matrix/data, quotient/matrix/data]
  partition.h5:
    float64 (n): [bounding_box]
    float64 (n, 4): [boxes]
    int64: ["@rows_dropped", "@rows_read"]
    int64 (n): [counts]
    text: ["@fingerprint", "@length_unit", "@notes", "@x_column", "@y_column"]
  seam.h5:
    float64 (n): [complex/edge_values, complex/triangle_values]
    float64 (n, 2): [xy]
    int32 (n): [home, home_vertex]
    int32 (n, 2): [complex/edges]
    int32 (n, 3): [complex/boundary, complex/triangles]
    int64 (n): [complex/rows, pairs/edges@shape, pairs/edges/indices, pairs/edges/indptr,
      pairs/triangles@shape, pairs/triangles/indices, pairs/triangles/indptr, pairs/vertices@shape,
      pairs/vertices/indices, pairs/vertices/indptr, triples/edges@shape, triples/edges/indices,
      triples/edges/indptr, triples/triangles@shape, triples/triangles/indices,
      triples/triangles/indptr, triples/vertices@shape, triples/vertices/indices,
      triples/vertices/indptr, zones/edges@shape, zones/edges/indices, zones/edges/indptr,
      zones/triangles@shape, zones/triangles/indices, zones/triangles/indptr, zones/vertices@shape,
      zones/vertices/indices, zones/vertices/indptr]
    int64 (n, 1): [zones/zones]
    int64 (n, 2): [pairs/zones]
    int64 (n, 3): [triples/zones]
    text: [pairs/edges@format, pairs/triangles@format, pairs/vertices@format, triples/edges@format,
      triples/triangles@format, triples/vertices@format, zones/edges@format, zones/triangles@format,
      zones/vertices@format]
    uint8 (n): [pairs/edges/data, pairs/triangles/data, pairs/vertices/data, triples/edges/data,
      triples/triangles/data, triples/vertices/data, zones/edges/data, zones/triangles/data,
      zones/vertices/data]
  second_page/row0.h5:
    float64 (n): [basis/generators/values, basis/relations/values, kernel/values]
    float64 (n, 2): [E2_0_0/bars, E2_1_0/bars]
    int64 (n): [E2_0_0_zones@shape, E2_0_0_zones/indices, E2_0_0_zones/indptr, basis/matrix@shape,
      basis/matrix/indices, basis/matrix/indptr, chains@shape, chains/indices, chains/indptr,
      first_chain]
    int64 (n, 0): [E2_0_0/birth]
    int64 (n, 2): [E2_0_0/death, E2_1_0/birth, basis/generators/rows, basis/relations/rows,
      kernel/rows]
    int64 (n, 3): [E2_1_0/death]
    text: [E2_0_0_zones@format, basis/matrix@format, chains@format]
    uint8 (n): [E2_0_0_zones/data, basis/matrix/data, chains/data]
  second_page/row1.h5:
    float64 (n): [basis/generators/values, basis/relations/values]
    float64 (n, 2): [E2_0_1/bars]
    int64 (n): [basis/matrix@shape, basis/matrix/indices, basis/matrix/indptr, place]
    int64 (n, 2): [E2_0_1/birth, basis/generators/rows]
    int64 (n, 3): [E2_0_1/death, basis/relations/rows]
    text: [basis/matrix@format]
    uint8 (n): [basis/matrix/data]
  zones/{zone}/complex.h5:
    float64 (n): [complex/edge_values, complex/triangle_values]
    float64 (n, 2): [guest_xy]
    int32 (n): [guest_home]
    int32 (n, 2): [complex/edges]
    int32 (n, 3): [complex/boundary, complex/triangles]
    int64: ["@zone"]
    int64 (n): [complex/rows, pairs/edges@shape, pairs/edges/indices, pairs/edges/indptr,
      pairs/triangles@shape, pairs/triangles/indices, pairs/triangles/indptr, pairs/vertices@shape,
      pairs/vertices/indices, pairs/vertices/indptr, triples/edges@shape, triples/edges/indices,
      triples/edges/indptr, triples/triangles@shape, triples/triangles/indices,
      triples/triangles/indptr, triples/vertices@shape, triples/vertices/indices,
      triples/vertices/indptr]
    int64 (n, 2): [pairs/zones]
    int64 (n, 3): [triples/zones]
    text: [pairs/edges@format, pairs/triangles@format, pairs/vertices@format, triples/edges@format,
      triples/triangles@format, triples/vertices@format]
    uint8 (n): [pairs/edges/data, pairs/triangles/data, pairs/vertices/data, triples/edges/data,
      triples/triangles/data, triples/vertices/data]
  zones/{zone}/first_page.h5:
    float64 (n): [sent/contacts/edges/values]
    float64 (n, 2): [sent/pairs/H0/bars, sent/pairs/H1/bars, sent/triples/H0/bars,
      sent/triples/H1/bars, sent/zone/H0/bars, sent/zone/H1/bars, withheld/H0/bars,
      withheld/H1/bars]
    int32 (n, 0): [withheld/H0/birth]
    int32 (n, 2): [withheld/H0/death, withheld/H1/birth]
    int32 (n, 3): [withheld/H1/death]
    int64: ["@distinct_points", "@zone"]
    int64 (n): [sent/closing@shape, sent/closing/indices, sent/closing/indptr, sent/pairs/H0_piece,
      sent/pairs/H1_piece, sent/pairs/in_zone, sent/pairs/parent, sent/pairs_in_zone/H0@shape,
      sent/pairs_in_zone/H0/indices, sent/pairs_in_zone/H0/indptr, sent/pairs_in_zone/H1@shape,
      sent/pairs_in_zone/H1/indices, sent/pairs_in_zone/H1/indptr, sent/triples/H0_piece,
      sent/triples/H1_piece, sent/triples/in_zone, sent/triples/parent,
      sent/triples_in_pairs/H0@shape, sent/triples_in_pairs/H0/indices,
      sent/triples_in_pairs/H0/indptr, sent/triples_in_pairs/H1@shape,
      sent/triples_in_pairs/H1/indices, sent/triples_in_pairs/H1/indptr, sent/zone/H0_piece,
      sent/zone/H1_piece, sent/zone/in_zone, sent/zone/parent]
    int64 (n, 1): [sent/pairs/H0/birth, sent/triples/H0/birth, sent/zone/H0/birth, sent/zone/zones]
    int64 (n, 2): [sent/contacts/edges/rows, sent/contacts/ends, sent/merging_zones,
      sent/pairs/H0/death, sent/pairs/H1/birth, sent/pairs/zones, sent/triples/H0/death,
      sent/triples/H1/birth, sent/zone/H0/death, sent/zone/H1/birth]
    int64 (n, 3): [sent/pairs/H1/death, sent/triples/H1/death, sent/triples/zones,
      sent/zone/H1/death]
    text: [sent/closing@format, sent/pairs_in_zone/H0@format, sent/pairs_in_zone/H1@format,
      sent/triples_in_pairs/H0@format, sent/triples_in_pairs/H1@format]
    uint8 (n): [sent/closing/data, sent/pairs_in_zone/H0/data, sent/pairs_in_zone/H1/data,
      sent/triples_in_pairs/H0/data, sent/triples_in_pairs/H1/data]
  zones/{zone}/lifts.h5:
    int64: ["@zone"]
    int64 (n): [chains, coordinates@shape, coordinates/indices, coordinates/indptr]
    text: [coordinates@format]
    uint8 (n): [coordinates/data]
  zones/{zone}/points.h5:
    float64 (n, 2): [xy]
    int64: ["@zone"]
    int64 (n): [rows]
  zones/{zone}/triangulation.h5:
    float64 (n): [border/rim_values]
    float64 (n, 2): [border/xy]
    int32 (n): [border/vertices, points]
    int32 (n, 2): [border/rim]
    int32 (n, 3): [final, provisional]
    int64: ["@zone"]
    int64 (n): [border/rows]

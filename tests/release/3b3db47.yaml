# What release 3b3db47 offers beyond d7fb461. Later releases may add to it, and may take nothing away.
# 3b3db47/ holds that release's results, less the reports, the plots and the logs, of
#     alphaquilt run cells.csv --zones 2x1 --unit mm
#     alphaquilt run study.csv --by image

settings:
  where: [["qv>=20,Celltype=CD8|CD4", "qv>=20,Celltype=CD8|CD4"], [["qv>=20", "type=a"], "qv>=20,type=a"]]
  by: [[Image, Image], ["Image,Class", "Image,Class"], [[Image, 3], "Image,3"]]
  project: [[none, none], [auto, auto], [2056, "2056"], ["EPSG:2056", "EPSG:2056"]]
  holes: [[auto, auto], [0, 0], [25, 25]]
  keep: [[auto, auto]]
  color_by: [[condition, condition]]
  feature_radius: [[0.25, 0.25], [3, 3]]

stage_rules: [holes]
other_rules: [example, clouds, summary, cohort_report, drop_intermediates, partition_read,
  partition_sample, partition_sort, partition_write, barcode_runs, barcode_chunks, holes_rank,
  holes_trace, cycles_rank, cycles_trace, report_survey]

commands:
  run: [--points, --samples, --columns, --dataset, --missing, --where, --by, --project, --zones,
    --partition, --filtration, --engine, --verify, --keep, --outdir, --holes, --cycles, --unit,
    --color-by, --feature-radius, --zone, --report]

# Of a folder, and of what the Python call returns.
result_methods:
  holes: [count]
  outline: [bar]
  cycle: [bar]
  clusters: [radius]
  plot: [unit]

files: [holes.csv, holes.geojson]
plots: [map]
# The columns of the tables are those of the stored files.
sheet_columns: {where: "x>0", by: image, project: auto}

hdf5:
  cells/holes.h5:
    float64: ["@threshold"]
    float64 (n): [area, birth_radius, death_radius, level, p_value, perimeter, ratio, x, y]
    float64 (n, 2): [xy]
    int64: ["@standing_out"]
    int64 (n): [bar, first_loop, first_point, rows]
    text: ["@filtration"]
  cells/partition.h5:
    int64: ["@rows_left_out"]
    text: ["@crs", "@warnings"]
  study/groups.h5:
    float64 (n, 2): [points/xy]
    int64: ["@rows_dropped", "@rows_left_out", "@rows_read"]
    int64 (n): [counts, points/rows]
    text: ["@crs", "@length_unit", "@notes", "@warnings", "@x_column", "@y_column"]
    uint64 (n): [checksums]
    uint8 (n): [names]
  study/features.h5:
    float64: ["@feature_radius"]
    float64 (n): [image_radii, radii]
    float64 (n, 100): [betti_0, betti_1]
    float64 (n, 20): [image_0]
    float64 (n, 20, 20): [image_1]
    float64 (n, 5, 100): [landscape_0, landscape_1]
    int64: ["@format_version"]
    object (n): [sample]
    text: ["@version"]

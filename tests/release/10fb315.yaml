# What release 10fb315 offers beyond 3b3db47. Later releases may add to it, and may take nothing away.
# 10fb315/ holds that release's results, less the reports, the plots and the logs, of
#     alphaquilt run cells.csv --where type=T --types type --zones 1x1
#     alphaquilt run foam.csv --columns x,y,z --radii r --box 1,1,1 --zones 2x1x1
#     alphaquilt run study.csv --by image,dose --compare dose
#     alphaquilt run bare.csv --report false
# The files of foam are of format 2, and the others of format 1. Their datasets and the columns of
# the tables are pinned by those files themselves.

settings:
  columns: [["x,y,z", "x,y,z"], [[1, 2, 3], "1,2,3"]]
  dimensions: [[auto, auto], [2, "2"], [3, "3"]]
  radii: [[r, r], [0.5, "0.5"], [vdw, vdw], [{Si: 0.375, O: 1.275}, "Si=0.375,O=1.275"]]
  weights: [[w, w], [3, "3"]]
  box: [[auto, auto], [none, none], [file, file], [[30, 30], "30,30"], [[[1, 0], [0.5, 1]], "1,0,0.5,1"]]
  method: [[auto, auto], [sequence, sequence], [gluing, gluing]]
  merge: [[tid, tid]]
  thin: [[0.5, 0.5], ["20", 20]]
  strays: [[2, 2]]
  types: [[Class, Class]]
  rank: [[auto, auto], [ratio, ratio], [radius, radius], [lifespan, lifespan], [others, others]]
  hole_radius: [["15..60", "15.0..60.0"], ["100..", "100.0.."], [[100, null], "100.0.."]]
  compare: [[condition, condition]]
  within: [[type, type], [[type, site], "type,site"]]
  subject: [[patient, patient]]
  zones: [[4x4x4, [4, 4, false, 4]]]

stage_rules: [mesh, reduction, join1, join2, join3, types, voids, rings, contents]
other_rules: [compare, compare_plots]

commands:
  run: [--dimensions, --radii, --weights, --box, --method, --merge, --thin, --strays, --types, --rank,
    --hole-radius, --compare, --within, --subject]

keywords:
  alphaquilt:persistence: [thin, strays, merge, radii, weights, box, method]
  alphaquilt:Features: [workers, dimensions]
# Of a folder, and of what the Python call returns.
result_methods:
  holes: [count]
  voids: [count]
  surface: [bar]
  features: []
  plot: [unit, ax]
# The keywords of holes and voids. They also take others.
questions: [{rank: radius}, {hole_radius: "0.1.."}, {hole_radius: [0.1, null]}]
glued_attributes: [H0.bars, H1.bars, H2.bars, H3.bars, H2.death_tetrahedron, distinct_points,
  duplicates, hidden, top_dimension]

files:
  foam: [report.html, plots/betti.pdf, plots/census.svg, plots/diagram_rings.pdf,
    plots/diagram_voids.pdf, plots/map_rings.pdf, plots/map_voids.pdf, plots/rings.pdf, plots/voids.pdf]
  study: [report.html, compare.pdf, compare.svg, compare_curves.pdf, compare_curves.svg]
sheet_columns: [dimensions, radii, weights, box, method, merge, thin, strays, types, rank, hole_radius]
# CHANGELOG.md tells what took the place of these.
withdrawn: [p_values_overstate]

"""Files for other programs: tables, polygons and meshes."""

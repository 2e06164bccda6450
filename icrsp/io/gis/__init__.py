"""Roads and points from the files that maps come in.

`features` opens the formats of a GIS, through `geojson` and `ogr`, and `points` makes a sheet of
them. `lines`, `graphml`, `osm` and `edge_list` each give `edges.Edges`, which become a network.
`roads` picks the reader.
"""

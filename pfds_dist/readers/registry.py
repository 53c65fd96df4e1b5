"""The file formats. A new one is a module in `formats/`, and a line here."""

from typing import Any

from pfds_dist.registry import Registry

FORMATS: Registry[Any] = Registry(
    f"{__package__}.formats",
    {
        "edgelist": "delimited:EDGE_LIST",
        "matrix": "delimited:MATRIX",
        "maf": "delimited:MAF",
        "gmt": "neighbour_lists:GMT",
        "adjlist": "neighbour_lists:ADJACENCY_LIST",
        "sif": "neighbour_lists:SIF",
        "pajek": "pajek:PAJEK",
        "mtx": "matrix_market:MATRIX_MARKET",
        "metis": "metis:METIS",
        "dimacs": "dimacs:DIMACS",
        "lgl": "lgl:LGL",
        "dl": "ucinet:DL",
        "json": "json_graphs:JSON",
        "gml": "gml:GML",
        "graphml": "xml_graphs:GRAPHML",
        "gexf": "xml_graphs:GEXF",
        "parquet": "parquet:PARQUET",
        "xlsx": "excel:XLSX",
        "xls": "excel:XLS",
        "numpy": "numpy_files:NUMPY",
        "matlab": "matlab:MATLAB",
    },
)

"""Saves a matrix of costs in every way that pandas, NumPy, SciPy, NetworkX and spreadsheet programs offer.

usage: save.py FOLDER...

Each folder has a problem.json, {"costs": [[...], ...]}, and gets the files. LibreOffice is used if it is installed.
With --samples before a single folder, it saves the tables of odd types that package tablefile is tested on.
"""

import datetime
import decimal
import json
import shutil
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import scipy.sparse


def save_problem(folder: Path) -> None:
    costs = np.array(json.loads((folder / "problem.json").read_text())["costs"])
    workers = [f"worker{i + 1}" for i in range(costs.shape[0])]
    jobs = [f"job{j + 1}" for j in range(costs.shape[1])]
    labelled, bare = pd.DataFrame(costs, index=workers, columns=jobs), pd.DataFrame(costs)
    edges = labelled.stack().rename_axis(["source", "target"]).reset_index(name="weight")

    labelled.to_csv(folder / "pandas-labelled.csv")
    labelled.to_csv(folder / "pandas-columns.csv", index=False)
    labelled.to_csv(folder / "pandas-rows.csv", header=False)
    labelled.to_csv(folder / "pandas-semicolons.csv", sep=";", decimal=",")
    bare.to_csv(folder / "pandas-numbered.csv")
    bare.to_csv(folder / "pandas-no-index.csv", index=False)
    bare.to_csv(folder / "pandas-bare.csv", index=False, header=False)
    edges.to_csv(folder / "pandas-edges.csv")
    edges.to_json(folder / "pandas-edges.jsonl", orient="records", lines=True)
    labelled.to_parquet(folder / "pandas-labelled.parquet")
    bare.to_parquet(folder / "pandas-numbered.parquet")
    edges.to_parquet(folder / "pandas-edges.parquet")
    labelled.to_excel(folder / "openpyxl-labelled.xlsx", engine="openpyxl")
    edges.to_excel(folder / "openpyxl-edges.xlsx", engine="openpyxl", index=False)
    labelled.to_excel(folder / "xlsxwriter-margin.xlsx", engine="xlsxwriter", startrow=2, startcol=2)

    np.save(folder / "numpy.npy", costs)
    np.save(folder / "numpy-fortran.npy", np.asfortranarray(costs, dtype=">f4"))
    np.savetxt(folder / "numpy.txt", costs)
    scipy.io.mmwrite(folder / "scipy-dense.mtx", costs)
    scipy.io.mmwrite(folder / "scipy-sparse.mtx", scipy.sparse.coo_array(costs))

    graph = nx.Graph()
    graph.add_nodes_from(jobs, bipartite=1)
    graph.add_nodes_from(workers, bipartite=0)
    graph.add_weighted_edges_from((u, v, w) for u, v, w in edges.itertuples(index=False))
    nx.write_gml(graph, folder / "networkx.gml")
    nx.write_graphml_xml(graph, folder / "networkx.graphml")
    nx.write_edgelist(graph, folder / "networkx.edgelist")
    nx.write_weighted_edgelist(graph, folder / "networkx-weighted.edgelist")
    nx.write_pajek(nx.Graph(graph.edges(data=True)), folder / "networkx.net")
    with_libreoffice(folder / "openpyxl-labelled.xlsx", folder / "libreoffice.xlsx")
    with_libreoffice(folder / "xlsxwriter-margin.xlsx", folder / "libreoffice-margin.csv")


def with_libreoffice(source: Path, target: Path) -> None:
    if shutil.which("soffice") is None:
        return
    with tempfile.TemporaryDirectory() as out:
        command = ["soffice", "--headless", "--convert-to", target.suffix[1:], "--outdir", out, str(source)]
        subprocess.run(command, check=True, capture_output=True)
        shutil.move(Path(out, source.stem + target.suffix), target)


def save_samples(folder: Path) -> None:
    np.savez_compressed(folder / "two.npz", C=np.asfortranarray([[1, 2.5], [3, 4]]), c=np.array([[5, 6, 7]]))
    scipy.sparse.save_npz(folder / "sparse.npz", scipy.sparse.csr_array(np.eye(2)))
    noon = datetime.datetime(2025, 1, 2, 12, 0, 0, 250000)
    types = pa.table(
        {
            "text": ['a,"b"\nc', None],
            "kind": pa.array(["eu", "us"]).dictionary_encode(),
            "unsigned": pa.array([2**64 - 1, 7], pa.uint64()),
            "small": pa.array([-3, None], pa.int8()),
            "single": pa.array([0.1, float("inf")], pa.float32()),
            "half": pa.array(np.array([1.5, -2], np.float16)),
            "money": pa.array([decimal.Decimal("-12.50"), decimal.Decimal("3.00")], pa.decimal128(20, 2)),
            "truth": [True, False],
            "time": pa.array([noon, datetime.datetime(1969, 12, 31, 23, 59, 59, 500000)], pa.timestamp("us")),
            "day": [noon.date(), None],
            "uuid": pa.array([uuid.UUID(int=1).bytes, None], pa.uuid()),
            "list": [["x", 'y"'], []],
            "struct": [{"lat": 1.5, "ids": [1, 2]}, None],
            "map": pa.array([[("eu", 30)], []], pa.map_(pa.string(), pa.int32())),
            "nested": [[[1]], None],
        }
    )
    pq.write_table(types, folder / "types.parquet", store_schema=False, write_statistics=False)
    pq.write_table(
        types,
        folder / "types-as-spark.parquet",
        store_schema=False,
        write_statistics=False,
        use_deprecated_int96_timestamps=True,
        use_dictionary=False,
        column_encoding={"text": "DELTA_BYTE_ARRAY"},
        data_page_version="2.0",
        compression="zstd",
        row_group_size=1,
    )
    long = pa.table({"u": ["a" * (1 << 20)] * 200})
    for name, encoding in ("huge-page", "PLAIN"), ("huge-prefixes", "DELTA_BYTE_ARRAY"):
        pq.write_table(
            long,
            folder / f"{name}.parquet",
            use_dictionary=False,
            column_encoding=encoding,
            compression="zstd",
            write_statistics=False,
            data_page_size=1 << 30,
        )

    book = openpyxl.Workbook()
    book.worksheets[0].title = "Empty"
    sheet = book.create_sheet("Tickets")
    sheet.append(["id", "rating", "ranked", "ts", "day", "clock"])
    sheet.append(["007", 1530.256, True, noon, noon.date(), noon.time().replace(microsecond=0)])
    sheet.append([])
    sheet.append([2**60, "=B2*2", "#N/A"])
    sheet["B2"].number_format = '#,##0 "days"'
    book.save(folder / "formula.xlsx")
    with_libreoffice(folder / "formula.xlsx", folder / "calculated.xlsx")


if __name__ == "__main__":
    if sys.argv[1] == "--samples":
        save_samples(Path(sys.argv[2]))
    else:
        for argument in sys.argv[1:]:
            save_problem(Path(argument))

"""Prints the milliseconds that pandas takes for the work of some row blocks, as JSON."""
import json
import statistics
import sys
import time

import pandas

table = pandas.read_json(sys.stdin, lines=True)
work = {
    "TextConcatBlock": lambda: table.assign(out=table.a + "\n\n" + table.b),
    "DuplicateColumnsBlock": lambda: table.assign(out=table.a),
    "RenameColumnsBlock": lambda: table.rename(columns={"a": "out"}),
    "MeltColumnsBlock": lambda: table.melt(id_vars=table.columns.drop(["a", "b"]), value_vars=["a", "b"]),
    "RowMultiplierBlock": lambda: table.loc[table.index.repeat(2)],
    "UniformColumnValueSetter": lambda: table.assign(n=table.n.median()),
    "RegexParserBlock": lambda: table.assign(out=table.raw.str.findall(r"<t>(.*?)</t>")).explode("out"),
    "JSONParserBlock": lambda: table.join(pandas.json_normalize(table.doc.map(json.loads))),
}


def timed(run):
    start = time.perf_counter()
    run()
    return (time.perf_counter() - start) * 1000


print(json.dumps({name: statistics.median(timed(run) for _ in range(3)) for name, run in work.items()}))

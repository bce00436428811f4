"""The signalling network of Sachs and others (Science 308, 2005), with and without its experiments.

python examples/sachs.py TABLE NETWORK

TABLE has the study's 5,400 rows in three levels, and a column "target" that names the protein which
each row's reagent acts on. NETWORK is the consensus network, as a list of edges.
"""

import argparse

from tabulate import tabulate

import mecrs

Arc = tuple[str | int, str | int]


def tally(graph: mecrs.PDAG, truth: set[Arc]) -> dict[str, int]:
    arrows, lines = set(graph.directed_edges), graph.undirected_edges
    turned = {(y, x) for x, y in truth}
    counts = {
        "same direction": len(arrows & truth),
        "reversed": len(arrows & turned),
        "no direction": sum(line in truth | turned for line in lines),
    }
    found = sum(counts.values())
    return counts | {"missing": len(truth) - found, "extra": graph.n_edges - found}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table")
    parser.add_argument("network")
    args = parser.parse_args()

    table = mecrs.read_table(args.table, targets="target")
    plain = mecrs.Table({name: table[name] for name in table})
    network = mecrs.read_dag(args.network)
    # The network calls plc Plcg, and has capitals.
    names = {v: str(v).lower().replace("plcg", "plc") for v in network.vertices}
    truth = mecrs.DAG(table.names, [(names[x], names[y]) for x, y in network.edges])

    rows = []
    for label, data in (("ignored", plain), ("used", table)):
        posterior = mecrs.learn(data, method="exact", seed=1)
        score = mecrs.log_marginal_likelihood(truth, data)
        rows.append({"targets": label, **tally(posterior.consensus(), set(truth.edges))})
        print(f"Targets {label}. The consensus network scores {score:.3f}.")
        print(posterior.effect("mek", "erk"), end="\n\n")
    print(tabulate(rows, "keys", "github"))


if __name__ == "__main__":
    main()

"""`xtreme ui`."""

import argparse


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser("xtreme ui", description="Show the tracked runs in MLflow's UI.")
    parser.add_argument("--port", type=int, default=5000, help="on this machine (default: 5000)")
    options = parser.parse_args(arguments)

    from xtreme.runs.store import Store
    from xtreme.runs.tracking import close_abandoned_runs
    from xtreme.runs.ui_server import listen, runs_page, serve

    store = Store()
    if store.is_server:
        print(f"The runs are on a tracking server. Open {runs_page(str(store), store.client())}")
        return
    store.refuse_if_missing()
    with listen(options.port) as listening:
        client = store.client()
        close_abandoned_runs(client)
        address = runs_page(f"http://127.0.0.1:{listening.getsockname()[1]}", client)
        print(f"Open {address} (Ctrl-C stops the server)", flush=True)
        serve(store, listening)

from pathlib import Path

import pandas as pd
import pytest

from residnet.runs import outputs
from tests.helpers import SIMULATED, cli


def written(price_file, *flags):
    assert cli("run", "--prices", price_file, *SIMULATED, *flags) == 0
    (path,) = Path("reports").glob("pairs.*")
    table = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)
    return table.drop(columns="reason")


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_the_pairs_in_blocks_as_edges_or_as_parquet_are_those_of_the_default(price_file, form, monkeypatch):
    whole = written(price_file)
    monkeypatch.setattr(outputs, "ROWS_A_BLOCK", 3)
    pd.testing.assert_frame_equal(written(price_file, "--pairs-format", form), whole, rtol=1e-12)
    edges = written(price_file, "--pairs", "edges", "--pairs-format", form)
    pd.testing.assert_frame_equal(edges, whole[whole["edge"]], rtol=1e-12)
    none = written(price_file, "--pairs", "edges", "--pairs-format", form, "--alpha", 1e-200)
    assert none.empty and list(none) == list(whole)

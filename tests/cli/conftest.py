import json

import pandas as pd
import pytest

from dominance.cli import main


@pytest.fixture
def survey(rng):
    income = (rng.lognormal(7, 1, 80) - 300).round(2)
    return pd.DataFrame({"income": income, "région": ["Nord", "Süd"] * 40, "year": 1978})


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command in a scratch folder, and return its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([part for word in words for part in word.split(" ")])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def answer(command):
    def run(*words):
        status, out, err = command(*words, "--json --seed 3 --n-bootstrap 300")
        assert status == 0, err
        return json.loads(out)

    return run


@pytest.fixture
def refusal(command):
    def run(*words):
        status, out, err = command(*words)
        assert status != 0
        assert out == ""
        assert err.startswith("dominance: error: ")
        assert err.count("\n") == 1
        return err

    return run

import pandas as pd
import pytest

from tests.commands import run_json
from tests.schedule_p import returns


@pytest.fixture
def calibrate(tmp_path):
    """The text of the model for company 1, or the message. It starts afresh unless `again`."""

    def calibrate(squares, *options, history=None, save=None, status=0, again=False):
        save = save or (lambda table: table.to_csv(index=False))
        (tmp_path / "p.csv").write_text(save(pd.concat(squares)), "utf-8")
        (tmp_path / "r.csv").write_text(save(returns() if history is None else history), "utf-8")
        for written in [] if again else ["model.yaml", "experience.csv"]:
            (tmp_path / written).unlink(missing_ok=True)
        files = ["--schedule-p", tmp_path / "p.csv", "--returns", tmp_path / "r.csv"]
        arguments = [
            *files,
            *(["--company", 1] * ("--company" not in options)),
            "--out",
            tmp_path,
            *options,
        ]
        document = run_json("calibrate", *arguments, status=status)
        return document["message"] if status else (tmp_path / "model.yaml").read_text("utf-8")

    return calibrate

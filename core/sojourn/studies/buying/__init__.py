"""What to buy: the best set of options for each budget. `study.py` leads the other modules."""

from sojourn.studies.buying.study import run_saved, stages

__all__ = ["run_saved", "stages"]

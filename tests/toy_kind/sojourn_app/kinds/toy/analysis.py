"""A toy model needs only the shared stages."""

from sojourn_app.analysis import KindAnalysis

KIND = KindAnalysis()

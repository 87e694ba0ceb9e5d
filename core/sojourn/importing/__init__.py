"""Imports sheets into a project's tables.

`plan.guess_plan` guesses what each column holds from its heading, `checking.check_plan` checks that against the cells
and asks what is unclear, and `running.import_table` carries a plan out. `proposal.propose` does all three for a file.
They work from what the records' fields declare, so a new field, table or kind of model needs no change here.
"""

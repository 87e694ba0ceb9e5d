"""Imports a sheet into one of a project's tables.

`plan.guess_plan` works out what each column holds, and `running.import_table` carries a plan out. Both work from what
the records' fields declare, so a new field, table or kind of model can be imported with no change here.
"""

"""The one parser of numbers, units, durations and uncertain quantities. It serves typing, sheets and logs."""

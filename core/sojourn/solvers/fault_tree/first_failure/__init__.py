"""The time to the first top event where events are repaired: its reliability and its MTTF."""

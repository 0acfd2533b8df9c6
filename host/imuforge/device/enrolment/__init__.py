"""Enrolment on a device, which keeps its wearer's class means in flash. `enrolling.py` has the steps."""

"""The rules of a ticket, lab test or calibration in progress.

A job combines what was typed with the registers and the settings. It gives a result or problems,
the warnings to review, and finally the issued record. Every front end works through a job.

Start with `job.py`, the base class, and the two things that a job is made from: `form_state.py`
and `context.py`. Then read `load.py` for tickets, or `lab.py` and `calibration.py` for the lab.
"""

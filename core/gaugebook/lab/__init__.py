"""The pycnometer density test, from calibration to verdicts and control charts."""

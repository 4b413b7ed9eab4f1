"""A pytest plugin that runs a whole test session inside `enable`."""

import astropy_earthrot as er


def pytest_sessionstart():
    er.enable()

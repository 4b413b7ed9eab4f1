"""Checks of the models: against ERFA, and by redoing the paper that defined them."""

from .erfa_comparison import compare_with_erfa

__all__ = ["compare_with_erfa"]

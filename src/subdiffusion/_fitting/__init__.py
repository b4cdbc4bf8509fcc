"""From measurements to the numbers of a model. Start at `fit.py`. Kept light to import.

table → measurements → residuals → linearisation → search → uncertainty → summary → figure
"""

"""Special functions of fractional diffusion, and the exact solutions of the paper's problems.

The paper is S. B. Yuste and J. Quintana-Murillo, arXiv:1403.4434. Numbers give a float and
arrays give an array. With ``digits=`` every function works wholly in mpmath: it takes floats and
mpmath numbers exactly as they are, and gives mpmath numbers. The precision of ``mpmath.mp`` is
neither read nor changed.
"""

from subdiffusion.exact._fox_h import fox_h
from subdiffusion.exact._mittag_leffler import mittag_leffler
from subdiffusion.exact._solutions import reservoir, steep_source, testbed

__all__ = ["fox_h", "mittag_leffler", "reservoir", "steep_source", "testbed"]

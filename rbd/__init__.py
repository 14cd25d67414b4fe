"""Reliability block diagrams: compose, solve and draw.

The names in ``__all__`` are the public interface. Every module below but ``plots`` is internal.
They are listed in ``__init__.pyi``, and each is imported when it is first used.
"""

import lazy_loader as _lazy

__version__ = "0.2.1"
__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)

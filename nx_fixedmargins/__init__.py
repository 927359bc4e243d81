"""Is this feature of my network surprising, given its degrees?"""

__version__ = "0.1.0"

"""The members of `Network` that say what moved."""

from residnet.network.front import Front


class MoveMethods(Front):
    pass

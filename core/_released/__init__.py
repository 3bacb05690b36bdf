"""This package serves programs that were written for a released version. The product uses none of it.

`importing` puts the tables of `core/renamed.py` into effect. The other modules hold released code that the
product has no more use for, and are imported only when a program asks for one of their names.
"""

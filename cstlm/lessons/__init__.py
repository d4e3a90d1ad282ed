"""Reads lessons, fills their numbers in and checks answers. Nothing in a lesson is executed."""

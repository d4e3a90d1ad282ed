"""Panes, tables, bars, trees and marked text. Nothing here knows of a language model."""

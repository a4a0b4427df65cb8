"""The challenge's file formats, and below them bytes: packed and plain sources, and atomic writing."""

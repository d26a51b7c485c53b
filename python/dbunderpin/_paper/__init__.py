"""The tables and the figure of Zhu, Hardy and Saunders, computed afresh."""

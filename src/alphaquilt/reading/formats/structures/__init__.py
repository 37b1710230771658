"""Atoms, as the owner of their file means them.

pdb, cif (mmCIF)          ->  copies (assembly, crystal)  ->  molecules  ->  a table
gro, simulations          ->  molecules (elements, solvent, box)         ->  a table
cif (crystals), cells     ->  symmetry  ->  crystal (sites, occupancy)   ->  a table
"""

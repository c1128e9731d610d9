"""Plans, studies and QUBOs as pictures and pages."""

"""What the pictures of all kinds of model share: the view that pans and zooms, and drawings of plain shapes."""

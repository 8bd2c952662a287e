"""From returns and factors to one immutable `Fit`, from which every other result is computed."""

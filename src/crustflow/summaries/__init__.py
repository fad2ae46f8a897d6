"""Tables that lay results out, and set them beside other people's."""

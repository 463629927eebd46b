"""What the spec editor asks of the server: to change a text, and to say what it means."""

from maunder_frontend.editor.copies import copy_of
from maunder_frontend.editor.parents import Parent
from maunder_frontend.editor.review import review
from maunder_frontend.editor.sweeps import first_values
from maunder_frontend.editor.text import Change, Written, changed

__all__ = ["Change", "Parent", "Written", "changed", "copy_of", "first_values", "review"]

"""Rows that set the layers of a defense, or add them."""

from dataclasses import replace
from typing import Any

from reliab.data.cells import formula
from reliab.data.editing import Editor
from reliab.data.rows import Row
from reliab.errors import BadValue, did_you_mean
from reliab.model.definitions import LAYER_NUMBERS, Defense, Layer
from reliab.model.terms import Reference


def apply_layer(editor: Editor, row: Row) -> None:
    """Change what a row gives of its layer, and leave the rest."""
    defense, name = _defense_and_name(editor, row)
    editor.claim(name, row.place)
    settings: dict[str, Any] = {key: row.number(key) for key in LAYER_NUMBERS if key in row}
    old = editor.find(name)
    for key, value in settings.items():
        editor.warn_of_losses(row, getattr(old, key, None), value)
    if "disabled_by" in row:
        settings["disabled_by"] = formula(row.cells["disabled_by"])
    if "label" in row:
        settings["label"] = row.text("label")
    if isinstance(old, Layer):
        editor.put(replace(old, **settings))
    else:
        _add_layer(editor, row, defense, name, settings)


def _add_layer(editor: Editor, row: Row, defense: Defense, name: str, settings: dict[str, Any]) -> None:
    """Add a layer at the end of a defense. If the model lists layers itself, a new name is more likely a slip."""
    listed_by_model = [layer.name for layer in defense.layers if layer.place != editor.given.get(layer.name)]
    if listed_by_model:
        hint = did_you_mean(name, listed_by_model, "a table adds layers only to a defense that lists none")
        raise BadValue(f"`{name}` matches nothing in the model", row.place, hint)
    if other := editor.find(name):
        raise BadValue(f"`{name}` is defined twice", row.place, f"it is already {other.noun}")
    row.needed("stops")
    editor.put(Layer(name, **settings, owner=defense.name, place=row.place))
    editor.put(replace(defense, layers=(*defense.layers, Reference(name, place=row.place))))


def _defense_and_name(editor: Editor, row: Row) -> tuple[Defense, str]:
    """The defense of a row, and the full name of its layer, which the row may give with or without the defense's."""
    written = row.needed("layer").strip("`")
    layer = editor.find(written)
    if isinstance(layer, Layer) and row.text("defense", layer.owner) == layer.owner:
        defense = editor.find(layer.owner)
        if isinstance(defense, Defense) and not editor.find(f"{defense.name}.{written}"):
            return defense, written
    defense = editor.owner(row, "defense", Defense)
    return defense, f"{defense.name}.{written}"

"""The editor's plain results, as the types of the protocol."""

from lsprotocol import types

from reliab.editor.completion import MOST_CHOICES, Choice
from reliab.editor.faults import Fault
from reliab.editor.navigation import Heading
from reliab.editor.texts import Edit, Stretch

# The names that `SymbolKind` and `CompletionItemKind` have for the kinds of symbol. All others are variables.
_ICONS = {
    **dict.fromkeys(("event", "house"), "Event"),
    **dict.fromkeys(("gate", "path"), "Operator"),
    **dict.fromkeys(("defense", "network", "event_tree", "markov"), "Struct"),
    **dict.fromkeys(("fleet", "strikes", "platform", "common_cause"), "Struct"),
    **dict.fromkeys(("state", "end state"), "EnumMember"),
    "param": "Constant",
    "component": "Class",
    "part": "Module",
    "function": "Function",
    "keyword": "Keyword",
}


def range_of(stretch: Stretch) -> types.Range:
    return types.Range(types.Position(*stretch.start), types.Position(*stretch.end))


def text_edit(edit: Edit) -> types.TextEdit:
    return types.TextEdit(range_of(edit.stretch), edit.text)


def diagnostic(fault: Fault) -> types.Diagnostic:
    severity = types.DiagnosticSeverity.Error if fault.is_error else types.DiagnosticSeverity.Warning
    return types.Diagnostic(range=range_of(fault.stretch), message=fault.message, severity=severity, source="reliab")


def document_symbol(heading: Heading) -> types.DocumentSymbol:
    return types.DocumentSymbol(
        name=heading.name,
        kind=types.SymbolKind[_ICONS.get(heading.kind, "Variable")],
        range=range_of(heading.whole),
        selection_range=range_of(heading.own),
        detail=f"{heading.kind}: {heading.label}" if heading.label else heading.kind,
        children=[document_symbol(child) for child in heading.children],
    )


def completion_list(stretch: Stretch, choices: list[Choice]) -> types.CompletionList:
    typed = range_of(stretch)
    items = [
        types.CompletionItem(
            label=choice.text,
            kind=types.CompletionItemKind[_ICONS.get(choice.kind, "Variable")],
            detail=choice.detail or choice.kind or None,
            text_edit=types.TextEdit(typed, choice.text),
        )
        for choice in choices
    ]
    return types.CompletionList(is_incomplete=len(items) == MOST_CHOICES, items=items)
